import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import {
  chown,
  mkdir,
  mkdtemp,
  open,
  readFile,
  rename,
  rm,
  stat,
  writeFile,
} from 'node:fs/promises';
import { tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { canReach, findPrograms, unprivilegedAccount } from './binaries.js';
import { hasRunningServer } from './postmaster.js';
import { removeRecycledSegments } from './write-ahead-log.js';

export const SUPERUSER = 'shelfmark';
const MAJOR_VERSION = '18';
const MAX_LOG_BYTES = 10 * 1024 ** 2;

/** The files and the processes of one PostgreSQL cluster. */
export class Cluster {
  readonly logFile: string;
  private readonly folder: string;
  private readonly account = unprivilegedAccount();

  constructor(dataDir: string) {
    this.folder = join(dataDir, 'postgres');
    this.logFile = join(dataDir, 'postgres.log');
  }

  exists(): boolean {
    return existsSync(this.folder);
  }

  /** Built beside its place and then renamed, so that a cluster that exists is whole. */
  async create(password: string): Promise<void> {
    const partial = `${this.folder}.new`;
    await rm(partial, { recursive: true, force: true, maxRetries: 5 });
    await mkdir(partial, { mode: 0o700 });
    const secrets = await mkdtemp(join(tmpdir(), 'shelfmark-'));
    const passwordFile = join(secrets, 'password');
    try {
      await writeFile(passwordFile, password);
      await this.handOver(partial, secrets, passwordFile);
      await this.run('initdb', partial, [
        ...[`--username=${SUPERUSER}`, `--pwfile=${passwordFile}`, '--auth=scram-sha-256'],
        ...['--encoding=UTF8', '--locale=C', '--locale-provider=icu', '--icu-locale=und'],
      ]);
    } finally {
      await rm(secrets, { recursive: true });
    }
    await rename(partial, this.folder);
  }

  async checkVersion(): Promise<void> {
    const version = (await readFile(join(this.folder, 'PG_VERSION'), 'utf8')).trim();
    if (version === MAJOR_VERSION) return;
    throw new Error(
      `DATA_DIR holds PostgreSQL ${version} data, not ${MAJOR_VERSION}. ` +
        'Move it with pg_dump and psql.',
    );
  }

  /**
   * Starts the server in a session of its own, so that Ctrl-C in one terminal does not take it from
   * another.
   */
  async start(port: number): Promise<void> {
    await this.forgetDeadServer();
    // It only saves space, so it must not stop the start.
    await removeRecycledSegments(this.folder).catch(() => undefined);
    const settings = Object.entries({ port, ...tuning() }).map(
      ([name, value]) => `-c ${name}=${value}`,
    );
    await this.run('pg_ctl', this.folder, [
      'start',
      '--wait',
      '--timeout=3600',
      '--silent',
      '-o',
      settings.join(' '),
    ]);
  }

  /** A fast shutdown: open transactions are rolled back and a checkpoint is written. */
  async stop(): Promise<void> {
    await this.run('pg_ctl', this.folder, ['stop', '--mode=fast', '--no-wait', '--silent']);
    // pg_ctl's own wait polls ten times more slowly.
    while (await this.isRunning()) await new Promise((resolve) => setTimeout(resolve, 10));
  }

  isRunning(): Promise<boolean> {
    return hasRunningServer(this.folder);
  }

  private async forgetDeadServer(): Promise<void> {
    if (!(await this.isRunning())) await rm(join(this.folder, 'postmaster.pid'), { force: true });
    const log = await stat(this.logFile).catch(() => undefined);
    if (log && log.size > MAX_LOG_BYTES) await rename(this.logFile, `${this.logFile}.old`);
  }

  private async handOver(...paths: string[]): Promise<void> {
    const { account } = this;
    if (account) await Promise.all(paths.map((path) => chown(path, account.uid, account.gid)));
  }

  private async run(program: string, folder: string, args: string[]): Promise<void> {
    // A data folder belongs to one user, who may not be the one that root would pick today.
    const { uid, gid } = await stat(folder);
    const account = this.account && { uid, gid };
    if (account?.uid === 0)
      throw new Error(
        `PostgreSQL cannot run as root. Run: chown -R ${this.account?.uid} ${folder}`,
      );
    // An open descriptor leads into the folder even when the account may not pass through its
    // parents.
    const openFolder = account && !canReach(account, folder) ? await open(folder) : undefined;
    const log = await open(this.logFile, 'a', 0o600);
    try {
      const path = join(await findPrograms(account), program);
      const child = spawn(path, ['--pgdata', openFolder ? '/proc/self/fd/3' : folder, ...args], {
        ...account,
        cwd: account && '/',
        env: { ...withoutPostgresVariables(process.env), LC_ALL: 'C' },
        stdio: ['ignore', log.fd, log.fd, openFolder?.fd ?? 'ignore'],
        detached: program === 'pg_ctl',
        windowsHide: true,
      });
      const [exitCode] = (await once(child, 'exit')) as [number | null];
      if (exitCode === 0) return;
      const lastLines = (await readFile(this.logFile, 'utf8'))
        .trimEnd()
        .split('\n')
        .slice(-6)
        .join('\n');
      throw new Error(
        `The embedded database in DATA_DIR failed (${program}). ` +
          `${this.logFile} ends:\n${lastLines}`,
      );
    } finally {
      await Promise.all([log.close(), openFolder?.close()]);
    }
  }
}

const withoutPostgresVariables = (environment: NodeJS.ProcessEnv): NodeJS.ProcessEnv =>
  Object.fromEntries(Object.entries(environment).filter(([name]) => !name.startsWith('PG')));

function tuning(): Record<string, string | number> {
  const memoryMb = Math.min(totalmem(), process.constrainedMemory() || Infinity) / 1024 ** 2;
  const share = (fraction: number, min: number, max: number): string =>
    `${Math.round(Math.max(min, Math.min(max, memoryMb * fraction)))}MB`;
  return {
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    shared_buffers: share(1 / 8, 64, 2048),
    effective_cache_size: share(1 / 2, 128, 65536),
    work_mem: share(1 / 256, 4, 64),
    maintenance_work_mem: share(1 / 32, 64, 512),
    max_wal_size: '4GB',
    // So that the log shrinks again after an import: see write-ahead-log.ts.
    wal_recycle: 'off',
    random_page_cost: 1.1,
    // A container's /dev/shm is often 64 MB, too small for parallel queries.
    ...(process.platform === 'linux' && { dynamic_shared_memory_type: 'sysv' }),
  };
}
