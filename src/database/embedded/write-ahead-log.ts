// Keeps the embedded database's write-ahead log from taking up disk that it does not need.
//
// An import writes many times its size to the log. By default, a checkpoint renames the files
// that it is done with for later use, and PostgreSQL never deletes a file that is waiting for its
// turn, so the log stays at its peak. We turn `wal_recycle` off, which makes a checkpoint delete
// them. What is left to do here is to checkpoint soon, and to clear out what was recycled earlier.

import { open, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { LIMITS } from '../../limits.js';

/** Less than this between two looks means that the burst of writes is over. */
const QUIET_BYTES = 1024 ** 2;

/** The timeline, and then the high half of the file's position and its number within that half. */
const SEGMENT_NAME = /^[\dA-F]{8}([\dA-F]{8})([\dA-F]{8})$/;
/** `xlp_pageaddr` in PostgreSQL 18's `XLogPageHeaderData`. */
const PAGE_POSITION_OFFSET = 8;
/** `state` in its `ControlFileData`, and the value `DB_SHUTDOWNED`. */
const STATE_OFFSET = 16;
const SHUT_DOWN = 1;

/**
 * Asks for a checkpoint whenever much has been logged and the writes have died down. PostgreSQL's
 * own would take up to ten minutes to come and finish. It ends when the connection does.
 */
export async function checkpointAfterBursts(client: pg.Client): Promise<void> {
  let previous = 0;
  for (;;) {
    await sleep(LIMITS.logCheckIntervalMs, undefined, { ref: false });
    const { rows } = await client.query<{ position: number; kept: number }>(`
      SELECT (pg_current_wal_lsn() - '0/0')::float8 AS position,
        (pg_current_wal_lsn() - redo_lsn)::float8 AS kept
      FROM pg_control_checkpoint()`);
    const { position = 0, kept = 0 } = rows[0] ?? {};
    const isQuiet = position - previous < QUIET_BYTES;
    // One that fails, as on a full disk, is tried again. A lost connection fails the next look.
    if (isQuiet && kept > LIMITS.idleLogBytes)
      await client.query('CHECKPOINT').catch(() => undefined);
    previous = position;
  }
}

/**
 * Deletes the files that were renamed for later use and have not been written to since. Such a file
 * still says in its header that it is from an earlier position than its name gives, so PostgreSQL
 * would never replay it, and makes a new one when it gets there.
 *
 * The server must be stopped. After a crash nothing is deleted, since some of its processes may
 * still be writing.
 */
export async function removeRecycledSegments(clusterFolder: string): Promise<void> {
  const controlFile = join(clusterFolder, 'global/pg_control');
  const control = await readStart(controlFile);
  if (control.readInt32LE(STATE_OFFSET) !== SHUT_DOWN) return;
  const logFolder = join(clusterFolder, 'pg_wal');
  for (const name of await readdir(logFolder)) {
    const [, high, number] = SEGMENT_NAME.exec(name) ?? [];
    if (!high || !number) continue;
    const path = join(logFolder, name);
    const { size } = await stat(path, { bigint: true });
    const namedPosition = (BigInt(`0x${high}`) << 32n) + BigInt(`0x${number}`) * size;
    const writtenPosition = (await readStart(path)).readBigUInt64LE(PAGE_POSITION_OFFSET);
    if (writtenPosition === 0n || writtenPosition >= namedPosition) continue;
    // If this process was suspended, another may have started the server meanwhile.
    if (!control.equals(await readStart(controlFile))) return;
    await rm(path);
  }
}

async function readStart(path: string): Promise<Buffer> {
  const file = await open(path);
  try {
    return (await file.read(Buffer.alloc(32))).buffer;
  } finally {
    await file.close();
  }
}
