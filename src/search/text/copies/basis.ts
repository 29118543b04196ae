import { createHash, randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { endianness } from 'node:os';
import { queryRow, sql, type SqlRunner } from '../../../database/sql.js';
import type { TextScope } from '../index-loader.js';

/** The code that decides what an index holds, how it is laid out, and what a storefront hides. */
const CODE_FOLDERS = ['./', '../', '../../columns/', '../../../query/', '../../../query/sql/'];

let codeHash: Promise<string> | undefined;

/** A version number would rely on someone raising it. */
async function hashCode(): Promise<string> {
  const hash = createHash('sha256');
  for (const path of CODE_FOLDERS) {
    const folder = new URL(path, import.meta.url);
    const names = (await readdir(folder)).filter((name) => /\.[jt]s$/.test(name));
    for (const name of names.sort()) hash.update(await readFile(new URL(name, folder)));
  }
  return hash.digest('base64url');
}

/**
 * Switching a trigger off or on gives its row a new `xmin`. A write in between is not in the log,
 * so a copy from before it could never be brought up to date. A migration that replaces a function
 * does the same to its row, and may change which offers a storefront shows.
 */
const HISTORY = sql`
  SELECT concat_ws(' ',
    shelfmark_origin(),
    '"ProductChange"'::regclass::oid,
    (SELECT epoch FROM "ChangeLogState"),
    (SELECT string_agg(xmin::text, ' ' ORDER BY oid) FROM pg_trigger
      WHERE tgrelid = '"Product"'::regclass),
    (SELECT string_agg(xmin::text, ' ' ORDER BY oid) FROM pg_proc
      WHERE starts_with(proname, 'shelfmark_'))
  ) AS history`;

/** All that must be the same for a copy of an index to be used. */
export async function readBasis(runner: SqlRunner, { storefront }: TextScope): Promise<string> {
  // A bundled host has no such folders, and then trusts only the copies that it has made itself.
  codeHash ??= hashCode().catch(() => randomUUID());
  const { history } = await queryRow<{ history: string }>(runner, HISTORY);
  const { v8, unicode } = process.versions;
  return JSON.stringify([history, storefront?.key, await codeHash, v8, unicode, endianness()]);
}
