import { spawnSync } from 'node:child_process';
import type { BigIntStats } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Account } from './binaries.js';

/**
 * Whether a PostgreSQL server is running on this very folder. Its `postmaster.pid` is not proof:
 * a copy of the folder has the original's, and after a kill or a reboot the id in it may belong to
 * any program, another PostgreSQL included.
 */
export async function hasRunningServer(folder: string): Promise<boolean> {
  const pidFile = await readFile(join(folder, 'postmaster.pid'), 'utf8').catch(() => '');
  const [pidLine = '', startedIn = ''] = pidFile.split(/\r?\n/);
  const pid = parseInt(pidLine);
  if (!(pid > 0)) return false;
  const ours = await stat(folder, { bigint: true });
  if (process.platform === 'linux') return isServerIn(pid, ours);

  // Elsewhere, the path in the file has to do. One that is gone means that the folder was moved.
  const theirs = await stat(startedIn, { bigint: true }).catch(() => ours);
  return identityOf(theirs) === identityOf(ours) && isAlive(pid);
}

const identityOf = ({ dev, ino }: BigIntStats): string => `${dev}:${ino}`;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** A server runs as the owner of its data folder, and has that as its working directory. */
async function isServerIn(pid: number, folder: BigIntStats): Promise<boolean> {
  const owner = await ownerOfLivePostgres(pid);
  if (owner?.uid !== Number(folder.uid)) return false;
  const link = `/proc/${pid}/cwd`;
  const workingDirectory = await stat(link, { bigint: true }).then(identityOf, () =>
    identityAs(owner, link),
  );
  if (workingDirectory) return workingDirectory === identityOf(folder);
  if (!(await ownerOfLivePostgres(pid))) return false;
  // Either guess could do harm: two servers on one folder, or writes to another folder.
  throw new Error(
    `Cannot tell whether the PostgreSQL process ${pid} belongs to DATA_DIR. ` +
      'Stop it, and try again.',
  );
}

async function ownerOfLivePostgres(pid: number): Promise<Account | undefined> {
  const status = await readFile(`/proc/${pid}/status`, 'utf8').catch(() => '');
  // A zombie, or a process that is ending, has no memory left.
  if (!/^Name:\tpostgres$/m.test(status) || !/^VmSize:/m.test(status)) return undefined;
  const idOf = (label: string): number =>
    Number(new RegExp(`^${label}:\\t(\\d+)`, 'm').exec(status)?.[1]);
  return { uid: idOf('Uid'), gid: idOf('Gid') };
}

/** In a container, root may not look into another user's process, though that user may. */
function identityAs(account: Account, path: string): string | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const { status, stdout } = spawnSync('stat', ['-L', '-c', '%d:%i', path], {
    ...account,
    cwd: '/',
    encoding: 'utf8',
  });
  return status === 0 ? stdout.trim() : undefined;
}
