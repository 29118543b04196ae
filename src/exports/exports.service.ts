import { once } from 'node:events';
import { PassThrough, type Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { orAfter } from '../database/pool.js';
import { toJson } from '../json/parse-json.js';
import { parseQuery } from '../query/parse-query.js';
import { STORED_VIEW, type ReadContext } from '../query/view.js';
import { Chooser } from '../search/chooser.js';
import { parseWith } from '../validation/parse-with.js';
import { MAX_INT32 } from '../limits.js';
import { invalid, Problem } from '../problem.js';
import { WRITERS } from './export-formats.js';
import { exportSchema, MEDIA_TYPES, type ExportBody } from './export.schema.js';
import { exportRows } from './export-rows.js';

export interface Export {
  fileName: string;
  mediaType: string;
  /**
   * It fails, rather than ends, if the export cannot be finished. Destroy it to stop the export.
   */
  content: Readable;
}

export interface ExportControl extends ReadContext {
  /** The export fails when its reader takes nothing for this long. */
  stallMs?: number;
}

/** Small enough that a slow reader is seen to make progress. */
const PIECE_BYTES = 64 * 1024;

@Injectable()
export class ExportsService {
  constructor(
    private readonly database: Database,
    private readonly chooser: Chooser,
  ) {}

  /**
   * Resolves once the first bytes are ready, so that a refusal can still be an answer of its own.
   */
  async export(
    body: ExportBody = {},
    { view = STORED_VIEW, signal, stallMs }: ExportControl = {},
  ): Promise<Export> {
    const {
      kind = 'products',
      format = 'jsonl',
      withVersion = false,
      ...choice
    } = parseWith(exportSchema, toJson(body));
    if (withVersion && kind !== 'products')
      throw invalid('/withVersion', 'applies only to products');
    const query = parseQuery(toJson(choice), view);
    const chosenBy = Object.entries({ ...choice, where: query.where[0] }).find(
      ([, given]) => given,
    );
    if (chosenBy && kind !== 'products' && kind !== 'relationships')
      throw invalid(`/${chosenBy[0]}`, 'applies only to products and relationships');
    const content = new PassThrough();
    const stop = new AbortController();
    content.once('close', () => stop.abort());
    signal?.addEventListener('abort', () => stop.abort());

    await new Promise<void>((ready, refuse) => {
      const written = this.database.snapshot(async (session) => {
        const matching = await this.chooser.choose(session, query, { view, signal: stop.signal });
        const rows = exportRows(session, view, kind, matching, withVersion);
        for await (const chunk of WRITERS[format](rows, kind, withVersion)) {
          ready();
          await send(content, chunk, { signal: stop.signal, stallMs });
        }
      }, stop.signal);
      content.on('error', refuse);
      written.then(
        () => {
          content.end();
          ready();
        },
        (error: Error) => content.destroy(error),
      );
    });
    return { fileName: `${kind}.${format}`, mediaType: MEDIA_TYPES[format], content };
  }
}

async function send(
  content: PassThrough,
  chunk: string | Buffer,
  { signal, stallMs }: ExportControl,
): Promise<void> {
  const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    if (content.write(bytes.subarray(start, start + PIECE_BYTES))) continue;
    const drained = once(content, 'drain', { signal }).then(() => true);
    if (await orAfter(Math.min(stallMs ?? Infinity, MAX_INT32), false, drained)) continue;
    throw new Problem('timeout', 'An export was stopped, since its client had stopped reading.');
  }
}
