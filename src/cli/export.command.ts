import { createWriteStream } from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { EXPORT_FORMATS } from '../exports/export-request.js';
import { ExportsService } from '../exports/exports.service.js';
import type { JsonObject } from '../json/json.js';
import { parseJson } from '../json/parse-json.js';
import { withCatalog } from './with-catalog.js';

export interface ExportFlags {
  kind?: string;
  format?: string;
  where?: string;
  output?: string;
}

export async function exportFile({ output, where, ...flags }: ExportFlags): Promise<void> {
  const byExtension = EXPORT_FORMATS.find((format) => extname(output ?? '').toLowerCase() === `.${format}`);
  const body: JsonObject = {
    ...(byExtension && { format: byExtension }),
    ...flags,
    ...(where && { where: parseJson(where) }),
  };
  if (body.format === 'xlsx' && !output && process.stdout.isTTY)
    throw new Error('A workbook needs a file: add --output products.xlsx.');

  await withCatalog(async (catalog, signal) => {
    const { content } = await catalog.get(ExportsService).export(body, signal);
    if (!output) return pipeline(content, process.stdout, { end: false });
    if ((await stat(output).catch(() => undefined))?.isFile() === false)
      return pipeline(content, createWriteStream(output));
    // A failed export leaves an earlier file of that name as it was.
    const partial = `${output}.${process.pid}.part`;
    try {
      await pipeline(content, createWriteStream(partial));
      await rename(partial, output);
    } finally {
      await rm(partial, { force: true });
    }
  });
}
