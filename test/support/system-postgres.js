import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, chownSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Debian's package postgresql-15 puts its programs here. */
export const PROGRAMS = process.env.POSTGRES_BIN ?? '/usr/lib/postgresql/15/bin';
const idOf = (flag) => Number(execFileSync('id', [flag, 'postgres']));
export const account = process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;

export const runPostgresTool = (program, args, options = {}) =>
  execFileSync(join(PROGRAMS, program), args, {
    ...account,
    cwd: '/',
    maxBuffer: 2 ** 28,
    ...options,
  });

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** A throwaway cluster on loopback. `url` is for an ordinary user who owns a database and may create more. */
export class SystemPostgres {
  folder = mkdtempSync(join(tmpdir(), 'shelfmark-postgres-'));
  socketFolder = mkdtempSync(join(tmpdir(), 'shelfmark-socket-'));

  /** A streaming replica, if given a primary. */
  static async create(primary) {
    const cluster = new SystemPostgres();
    cluster.port = await freePort();

    const { folder } = cluster;
    if (account)
      for (const path of [folder, cluster.socketFolder]) chownSync(path, account.uid, account.gid);
    if (primary)
      runPostgresTool('pg_basebackup', [
        '-d',
        primary.superuserUrl,
        '-D',
        folder,
        '-R',
        '--checkpoint=fast',
        '--no-sync',
      ]);
    else
      runPostgresTool('initdb', [
        folder,
        '-U',
        'postgres',
        '--auth=trust',
        '--no-sync',
        '-E',
        'UTF8',
        '--locale=C.UTF-8',
      ]);
    // A zone that is not UTC, to show that nothing rests on that.
    const settings = `port = ${cluster.port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = '${cluster.socketFolder}'\ntimezone = 'America/St_Johns'\n`;
    appendFileSync(join(folder, 'postgresql.conf'), settings);
    cluster.start();
    if (!primary)
      cluster.psql('CREATE ROLE shop LOGIN CREATEDB', 'CREATE DATABASE shop OWNER shop');
    return cluster;
  }

  get url() {
    return `postgresql://shop@127.0.0.1:${this.port}/shop`;
  }

  get superuserUrl() {
    return `postgresql://postgres@127.0.0.1:${this.port}/postgres`;
  }

  psql(...statements) {
    return runPostgresTool('psql', [
      this.superuserUrl,
      '-At',
      ...statements.flatMap((statement) => ['-c', statement]),
    ])
      .toString()
      .trim();
  }

  start() {
    runPostgresTool(
      'pg_ctl',
      ['start', '-D', this.folder, '-l', join(this.folder, 'log'), '--wait'],
      {
        stdio: 'ignore',
      },
    );
  }

  stop() {
    runPostgresTool('pg_ctl', ['stop', '-D', this.folder, '-m', 'immediate'], { stdio: 'ignore' });
  }

  /** Sends a signal to the postmaster and to each of its children. */
  signal(name) {
    const pid = parseInt(readFileSync(join(this.folder, 'postmaster.pid'), 'utf8'));
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ');
    for (const target of [pid, ...children.map(Number)]) {
      try {
        process.kill(target, name);
      } catch {
        // It has ended meanwhile.
      }
    }
  }

  remove() {
    try {
      this.signal('SIGCONT');
      this.stop();
    } catch {
      // A test has already stopped it.
    }
    for (const path of [this.folder, this.socketFolder])
      rmSync(path, { recursive: true, force: true });
  }
}
