import { statfsSync } from 'node:fs';
import { Problem, type ProblemCode } from './problem.js';

/** PostgreSQL stops when it cannot make its next 16 MB file of write-ahead log. */
const MIN_FREE_BYTES = 17 * 1024 ** 2;

/** The folders of the embedded databases that this process has open. */
export const openDataDirs = new Set<string>();

/** A class of its own, since the operator must hear of it whatever the caller is answered. */
export class DiskFull extends Problem {}

export const databaseDiskFull = (): DiskFull =>
  new DiskFull(
    'database_unavailable',
    "The database's disk is full. Free some space on it, and try again.",
  );

export const scratchDiskFull = (code: ProblemCode = 'disk_full'): DiskFull =>
  new DiskFull(
    code,
    "The disk is full: the server's temporary folder has no room for this file. " +
      'Free some space, or set TMPDIR.',
  );

export const isOutOfSpace = (error: unknown): boolean =>
  typeof error === 'object' &&
  error !== null &&
  'code' in error &&
  (error.code === 'ENOSPC' || error.code === 'EDQUOT');

export function isDiskFull(folder: string): boolean {
  try {
    const { bavail, bsize } = statfsSync(folder);
    return bavail * bsize < MIN_FREE_BYTES;
  } catch {
    return false;
  }
}

/** A PostgreSQL that has stopped for want of space cannot say so, but the disk of our own can. */
export const isEmbeddedDiskFull = (): boolean => [...openDataDirs].some(isDiskFull);
