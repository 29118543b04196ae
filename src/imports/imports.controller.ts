import type { IncomingMessage } from 'node:http';
import { HttpCode, Post, Query } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiOkResponse, ApiOperation, ApiResponse } from '@nestjs/swagger';
import { ImportFile, importTooLarge } from '../formats/import-file.js';
import { Requires } from '../http/access.guard.js';
import { ApiChangeset, ApiProblems, FILE, refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import { RawRequest } from '../http/exchange.js';
import { bodyChunks } from '../http/json-body.js';
import { PROBLEM_TYPE } from '../http/problem.filter.js';
import { Context, Idempotent, type RequestContext } from '../http/request-context.js';
import { LIMITS } from '../limits.js';
import { problemSchema } from '../validation/problem.schema.js';
import { UPLOAD_NAME } from './command-line.js';
import { parseImportOptions } from './import-options.js';
import { importRejectedSchema, importReportSchema, type ImportReport } from './import-report.js';
import { ImportParametersDto } from './import.dto.js';
import { ImportsService } from './imports.service.js';

const REFUSAL = { anyOf: [refTo(importRejectedSchema), refTo(problemSchema)] };

@CatalogController('Files')
export class ImportsController {
  constructor(private readonly imports: ImportsService) {}

  @Post('imports')
  @HttpCode(200)
  @Requires('write')
  @ApiChangeset()
  @Idempotent()
  @ApiOperation({
    operationId: 'importFile',
    summary: 'Import a file',
    description: "The body is the file's bytes, gzipped or not, whatever the Content-Type.",
  })
  @ApiConsumes('application/octet-stream')
  @ApiBody({ schema: FILE })
  @ApiOkResponse({ schema: refTo(importReportSchema) })
  @ApiResponse({ status: 422, content: { [PROBLEM_TYPE]: { schema: REFUSAL } } })
  @ApiProblems(409, 413, 415)
  async import(
    @Query() parameters: ImportParametersDto,
    @Context() { idempotency, ...context }: RequestContext,
    @RawRequest() request: IncomingMessage,
  ): Promise<ImportReport> {
    // A mistake in the parameters should not wait for the whole upload.
    parseImportOptions(parameters);
    if (Number(request.headers['content-length']) > LIMITS.importBytes) throw importTooLarge();
    const file = await ImportFile.fromStream(UPLOAD_NAME, bodyChunks(request));
    try {
      const withFile = idempotency && {
        ...idempotency,
        fingerprint: idempotency.fingerprint + (await file.digest()),
      };
      return await this.imports.import([file], parameters, { ...context, idempotency: withFile });
    } finally {
      await file.close();
    }
  }
}
