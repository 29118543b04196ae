import type { IncomingMessage } from 'node:http';
import type { WriteContext } from '../database/write-context.js';
import { FILE } from '../http/api-schema.js';
import { CatalogController } from '../http/catalog-controller.js';
import { RawRequest } from '../http/exchange.js';
import { bodyChunks } from '../http/json-body.js';
import { Operation } from '../http/operation.js';
import { UrlParameters } from '../http/url-parameters.js';
import { IDEMPOTENCY_KEY, Writer } from '../http/write-context.js';
import { Parameters } from '../http/parameters.js';
import { LIMITS } from '../limits.js';
import { ImportFile, importTooLarge } from '../formats/import-file.js';
import { parseImportOptions } from './import-options.js';
import type { ImportReport } from './import-report.js';
import { IMPORT_PARAMETERS, IMPORT_PROBLEM, IMPORT_REPORT } from './imports.openapi.js';
import { ImportsService } from './imports.service.js';

@CatalogController('Files')
export class ImportsController {
  constructor(private readonly imports: ImportsService) {}

  @Operation('POST /imports', {
    id: 'importFile',
    role: 'write',
    headers: [IDEMPOTENCY_KEY],
    summary: 'Import a file',
    description: "The body is the file's bytes, gzipped or not, whatever the Content-Type.",
    parameters: IMPORT_PARAMETERS,
    bodies: { 'application/octet-stream': FILE },
    answers: { 200: IMPORT_REPORT, 422: IMPORT_PROBLEM },
    errors: [409],
  })
  async import(
    @RawRequest() request: IncomingMessage,
    @UrlParameters() parameters: Parameters,
    @Writer('file') { idempotency, ...writer }: WriteContext,
  ): Promise<ImportReport> {
    const options = parseImportOptions(parameters);
    if (Number(request.headers['content-length']) > LIMITS.importBytes) throw importTooLarge();
    const file = await ImportFile.fromStream('upload', bodyChunks(request));
    try {
      const withFile = idempotency && {
        ...idempotency,
        fingerprint: idempotency.fingerprint + (await file.digest()),
      };
      return await this.imports.import([file], options, { ...writer, idempotency: withFile });
    } finally {
      await file.close();
    }
  }
}
