import type { IncomingMessage } from 'node:http';
import { Body, HttpCode, Inject, Post, StreamableFile } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation, ApiProduces } from '@nestjs/swagger';
import { Requires } from '../http/access.guard.js';
import { ApiProblems, FILE, refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import { RawRequest } from '../http/exchange.js';
import { Context, type RequestContext } from '../http/request-context.js';
import { CATALOG_SETTINGS, type CatalogSettings } from '../settings.js';
import { exportSchema, MEDIA_TYPES, type ExportBody } from './export.schema.js';
import { ExportsService } from './exports.service.js';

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

  @Post('exports')
  @HttpCode(200)
  @Requires('read')
  @ApiOperation({ operationId: 'exportFile', summary: 'Export one kind, from one snapshot' })
  @ApiBody({ schema: refTo(exportSchema), required: false })
  @ApiProduces(...Object.values(MEDIA_TYPES))
  @ApiOkResponse({ schema: FILE })
  @ApiProblems(404)
  async export(
    @Body() body: ExportBody,
    @Context() context: RequestContext,
    @RawRequest() request: IncomingMessage,
  ): Promise<StreamableFile> {
    const control = { ...context, stallMs: this.stallMs };
    const { content, fileName, mediaType } = await this.exports.export(body, control);
    request.socket.setTimeout(Math.max(this.stallMs, IDLE_SOCKET_MS));
    const type = mediaType === MEDIA_TYPES.xlsx ? mediaType : `${mediaType}; charset=utf-8`;
    return new StreamableFile(content, { type, disposition: `attachment; filename="${fileName}"` });
  }
}
