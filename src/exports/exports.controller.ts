import type { IncomingMessage } from 'node:http';
import { Inject, StreamableFile } from '@nestjs/common';
import * as api from '../http/api-schema.js';
import { CatalogController } from '../http/catalog-controller.js';
import { ClientLeft, RawRequest } from '../http/exchange.js';
import { JsonBody } from '../http/json-body.js';
import { Operation } from '../http/operation.js';
import { KINDS } from '../imports/drafts/drafts.js';
import type { Json } from '../json/json.js';
import { WHERE } from '../search/filter.openapi.js';
import { CATALOG_SETTINGS, type CatalogSettings } from '../settings.js';
import { EXPORT_FORMATS, MEDIA_TYPES } from './export-request.js';
import { ExportsService } from './exports.service.js';

const EXPORT = api.component('Export', {
  ...api.objectOf(
    {},
    { kind: api.oneOfTexts(KINDS), format: api.oneOfTexts(EXPORT_FORMATS), where: WHERE },
  ),
  examples: [{ format: 'csv', where: { category: 'books' } }],
});

const MIN_STALL_MS = 5000;
/** For the end of a file, which waits in buffers when the export itself is over. */
const IDLE_SOCKET_MS = 5 * 60_000;

@CatalogController('Files')
export class ExportsController {
  /** A client that stops reading must not keep a connection and a snapshot for long. */
  private readonly stallMs: number;

  constructor(
    private readonly exports: ExportsService,
    @Inject(CATALOG_SETTINGS) { readTimeoutMs }: CatalogSettings,
  ) {
    this.stallMs = Math.max(2 * readTimeoutMs, MIN_STALL_MS);
  }

  @Operation('POST /exports', {
    id: 'exportFile',
    role: 'read',
    summary: 'Export one kind, from one snapshot',
    body: EXPORT,
    bodyIsOptional: true,
    answers: { 200: api.FILE },
    answerTypes: Object.values(MEDIA_TYPES),
    errors: [404],
  })
  async export(
    @JsonBody() body: Json | undefined,
    @RawRequest() request: IncomingMessage,
    @ClientLeft() signal: AbortSignal,
  ): Promise<StreamableFile> {
    const { content, fileName, mediaType } = await this.exports.export(body, {
      signal,
      stallMs: this.stallMs,
    });
    request.socket.setTimeout(Math.max(this.stallMs, IDLE_SOCKET_MS));
    const type = mediaType === MEDIA_TYPES.xlsx ? mediaType : `${mediaType}; charset=utf-8`;
    return new StreamableFile(content, { type, disposition: `attachment; filename="${fileName}"` });
  }
}
