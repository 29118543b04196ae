import { createWriteStream } from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { extname } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { isOutOfSpace } from '../disk-full.js';
import { EXPORT_FORMATS } from '../exports/export.schema.js';
import { ExportsService } from '../exports/exports.service.js';
import type { JsonObject } from '../json/json.js';
import { parseJson } from '../json/parse-json.js';
import { withCatalog } from './with-catalog.js';

export interface ExportFlags {
  kind?: string;
  format?: string;
  where?: string;
  q?: string;
  match?: string;
  inherit?: boolean;
  locale?: string;
  groupVariants?: boolean;
  withVersion?: boolean;
  output?: string;
}

export async function exportFile({ output, where, ...flags }: ExportFlags): Promise<void> {
  const byExtension = EXPORT_FORMATS.find(
    (format) => extname(output ?? '').toLowerCase() === `.${format}`,
  );
  const body: JsonObject = {
    ...(byExtension && { format: byExtension }),
    ...flags,
    ...(where && { where: parseJson(where) }),
  };
  if (body.format === 'xlsx' && !output && process.stdout.isTTY)
    throw new Error('A workbook needs a file: add --output products.xlsx.');

  await withCatalog(async (catalog, signal) => {
    const { content } = await catalog.get(ExportsService).export(body, { signal });
    await save(content, output).catch((error: unknown) => {
      if (!isOutOfSpace(error)) throw error;
      throw new Error(`Cannot write ${output ?? 'the output'}: the disk is full.`, {
        cause: error,
      });
    });
  });
}

async function save(content: Readable, output: string | undefined): Promise<void> {
  if (!output) return pipeline(content, process.stdout, { end: false });
  const existing = await stat(output).catch(() => undefined);
  if (existing && !existing.isFile()) return pipeline(content, createWriteStream(output));
  // A failed export leaves an earlier file of that name as it was.
  const partial = `${output}.${process.pid}.part`;
  try {
    await pipeline(content, createWriteStream(partial));
    await rename(partial, output);
  } finally {
    await rm(partial, { force: true });
  }
}
