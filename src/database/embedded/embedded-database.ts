import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, open, readFile, rename } from 'node:fs/promises';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import lockfile from 'proper-lockfile';
import { messageOf } from '../../problem.js';
import type { CatalogSettings } from '../../settings.js';
import { connect } from '../connection.js';
import { isDiskFull, isOutOfSpace, openDataDirs } from '../../disk-full.js';
import { Cluster, SUPERUSER } from './cluster.js';
import { checkpointAfterBursts } from './write-ahead-log.js';

interface Address {
  port: number;
  password: string;
}

const DATABASE = 'shelfmark';
const LEASE_LOCK = 1;
const START_ATTEMPTS = 20;

const urlOf = ({ port, password }: Address, database: string): string =>
  `postgresql://${SUPERUSER}:${password}@127.0.0.1:${port}/${database}`;

/**
 * The PostgreSQL in a data folder, shared by every Shelfmark process that uses that folder. The
 * first starts it and the last stops it. Each holds a lease, a shared advisory lock, which ends
 * with the process however that ends.
 */
export class EmbeddedDatabase {
  url = '';
  private readonly cluster: Cluster;
  private lease: pg.Client | undefined;
  private closed = false;

  private constructor(private readonly dataDir: string) {
    this.cluster = new Cluster(dataDir);
  }

  static async open(dataDir: string): Promise<EmbeddedDatabase> {
    await mkdir(dataDir, { recursive: true }).catch((error: unknown) => {
      throw new Error(`DATA_DIR must be a folder that this user may write to: ${messageOf(error)}`);
    });
    const database = new EmbeddedDatabase(dataDir);
    await database.exclusively(() => database.join());
    openDataDirs.add(dataDir);
    return database;
  }

  async close(): Promise<void> {
    this.closed = true;
    openDataDirs.delete(this.dataDir);
    await this.exclusively(async () => {
      const alone = await this.lease
        ?.query<{ alone: boolean }>('SELECT pg_try_advisory_lock($1) AS alone', [LEASE_LOCK])
        .then(
          ({ rows }) => rows[0]?.alone,
          () => false,
        );
      await this.lease?.end();
      if (alone) await this.cluster.stop();
      // On a full disk not even the lock can be taken, and the lease would keep the process alive.
    }).finally(() => this.lease?.end());
  }

  private async join(): Promise<void> {
    const address = await this.address();
    if (!this.cluster.exists()) await this.cluster.create(address.password);
    await this.cluster.checkVersion();
    const lease = await this.reach(address);
    await lease.query('SELECT pg_advisory_lock_shared($1)', [LEASE_LOCK]);
    const { rowCount } = await lease.query('SELECT FROM pg_database WHERE datname = $1', [
      DATABASE,
    ]);
    if (rowCount === 0) await lease.query(`CREATE DATABASE ${DATABASE}`);
    this.lease = lease.once('end', () => void this.rejoin());
    // It fails when the lease ends, and the next lease starts it again.
    checkpointAfterBursts(lease).catch(() => undefined);
    this.url = urlOf(address, DATABASE);
  }

  /**
   * After a crash, the old server's processes may take a moment to go, and the new one a long while
   * to recover.
   */
  private async reach(address: Address): Promise<pg.Client> {
    for (let attempt = 1; ; attempt++) {
      try {
        if (!(await this.cluster.isRunning())) {
          // A running pool knows one port, so the port may move only before the first start.
          if (!this.url)
            await this.save(Object.assign(address, { port: await freePort(address.port) }));
          await this.cluster.start(address.port);
        }
        return await connect(urlOf(address, 'postgres'));
      } catch (error) {
        if (/starting up|recovery|not yet accepting|shutting down/.test(messageOf(error)))
          attempt--;
        else if (attempt === START_ATTEMPTS) throw error;
        await sleep(250);
      }
    }
  }

  /** The lease ended by itself, so the server has crashed or been stopped. */
  private async rejoin(): Promise<void> {
    while (!this.closed) {
      try {
        return await this.exclusively(async () => (this.closed ? undefined : this.join()));
      } catch (error) {
        console.error(messageOf(error));
        await sleep(1000);
      }
    }
  }

  private get addressFile(): string {
    return join(this.dataDir, 'connection.json');
  }

  private async address(): Promise<Address> {
    if (!this.cluster.exists())
      return this.save({ port: 0, password: randomBytes(24).toString('hex') });
    try {
      return JSON.parse(await readFile(this.addressFile, 'utf8')) as Address;
    } catch (error) {
      const remedy = 'Run as the user who made DATA_DIR, or restore that file';
      throw new Error(
        `Cannot read the embedded database's password: ${messageOf(error)}. ${remedy}.`,
        {
          cause: error,
        },
      );
    }
  }

  private async save(address: Address): Promise<Address> {
    const file = await open(`${this.addressFile}.new`, 'w', 0o600);
    await file.writeFile(JSON.stringify(address));
    await file.sync();
    await file.close();
    await rename(`${this.addressFile}.new`, this.addressFile);
    return address;
  }

  private async exclusively<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await this.underLock(work);
    } catch (error) {
      // PostgreSQL's log is on the same disk, and so may not have the reason.
      if (!isOutOfSpace(error) && !isDiskFull(this.dataDir)) throw error;
      const remedy = `The disk of DATA_DIR (${this.dataDir}) is full. Free some space on it.`;
      throw new Error(`${remedy}\n${messageOf(error)}`, { cause: error });
    }
  }

  private async underLock<T>(work: () => Promise<T>): Promise<T> {
    const options = {
      lockfilePath: join(this.dataDir, 'lock'),
      stale: 5000,
      onCompromised: () => undefined,
    };
    for (;;) {
      const release = await lockfile
        .lock(this.dataDir, options)
        .catch((error: NodeJS.ErrnoException) => {
          if (error.code !== 'ELOCKED')
            throw new Error(`DATA_DIR cannot be written to: ${error.message}`);
        });
      if (release) return work().finally(() => release().catch(() => undefined));
      await sleep(50);
    }
  }
}

/** The database that the settings name, or else the embedded one. `close` lets go of it. */
export async function reachDatabase({
  databaseUrl,
  dataDir,
}: CatalogSettings): Promise<{ url: string; close: () => Promise<void> }> {
  const embedded = databaseUrl ? undefined : await EmbeddedDatabase.open(dataDir);
  return { url: databaseUrl ?? embedded?.url ?? '', close: async () => embedded?.close() };
}

/** `preferred` if it is free, so that the URL stays the same from start to start. */
async function freePort(preferred: number): Promise<number> {
  const server = createServer().listen(preferred, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch (error) {
    if (preferred === 0) throw error;
    return freePort(0);
  }
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
