import { once } from 'node:events';
import { PassThrough, type Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import type { Json } from '../json/json.js';
import { WRITERS } from './export-formats.js';
import { MEDIA_TYPES, parseExportRequest } from './export-request.js';
import { exportRows } from './export-rows.js';

export interface Export {
  fileName: string;
  mediaType: string;
  /** It fails, rather than ends, if the export cannot be finished. Destroy it to stop the export. */
  content: Readable;
}

@Injectable()
export class ExportsService {
  constructor(private readonly database: Database) {}

  /** Resolves once the first bytes are ready, so that a refusal can still be an answer of its own. */
  async export(body?: Json, signal?: AbortSignal): Promise<Export> {
    const request = parseExportRequest(body);
    const { kind, format } = request;
    const content = new PassThrough();
    const stop = new AbortController();
    content.once('close', () => stop.abort());
    signal?.addEventListener('abort', () => stop.abort());

    await new Promise<void>((ready, refuse) => {
      const written = this.database.snapshot(async (session) => {
        for await (const chunk of WRITERS[format](await exportRows(session, request), kind)) {
          ready();
          if (!content.write(chunk)) await once(content, 'drain', { signal: stop.signal });
        }
      }, stop.signal);
      content.on('error', refuse);
      written.then(
        () => ready(void content.end()),
        (error: Error) => content.destroy(error),
      );
    });
    return { fileName: `${kind}.${format}`, mediaType: MEDIA_TYPES[format], content };
  }
}
