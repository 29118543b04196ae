import { Injectable } from '@nestjs/common';
import { withOutcome } from '../changesets/preview.js';
import { Database } from '../database/database.js';
import type { Session } from '../database/session.js';
import { sql } from '../database/sql.js';
import type { WriteContext } from '../database/write-context.js';
import { invalid, Problem } from '../problem.js';
import type { ImportFile } from '../formats/import-file.js';
import { commandLine } from './command-line.js';
import { describeColumns } from './file-sample.js';
import { parseImportOptions } from './import-options.js';
import type { ImportParametersDto } from './import.dto.js';
import { ImportLog, ImportRejected, NO_COUNTS, type ImportReport } from './import-report.js';
import type { Warn } from './notes.js';
import { openReader } from './readers/open-reader.js';
import type { Reader, ReaderContext } from './readers/reader.js';
import { Staging } from './staging/staging.js';
import { ClearedValues } from './stored/cleared-values.js';
import { StoredProducts } from './stored/stored-products.js';
import { SchemaTypes } from './cells/schema-types.js';

export interface ImportControl extends WriteContext {
  /**
   * `done` is the share of the present pass over `file`; without a file, the rows are being stored.
   */
  onProgress?: (progress: { file?: string; done: number }) => void;
}

/**
 * From this many written rows on, the planner's picture of the tables is worth renewing at once.
 */
const ANALYZE_FROM = 1000;

@Injectable()
export class ImportsService {
  constructor(private readonly database: Database) {}

  /** Imports the files in one transaction. Throws `ImportRejected` when a bad row stops it. */
  async import(
    files: readonly ImportFile[],
    parameters: ImportParametersDto = {},
    control: ImportControl = {},
  ): Promise<ImportReport> {
    const options = parseImportOptions(parameters);
    const report = await this.database.bulk(
      (session) =>
        withOutcome(session, options.dryRun, () => runImport(session, files, parameters, control)),
      control,
    );
    if (!options.dryRun && report.created + report.updated + report.deleted >= ANALYZE_FROM) {
      // The rows are committed by now, and autovacuum would catch up anyway.
      await this.database.bulk(refreshStatistics).catch(() => undefined);
    }
    return report;
  }
}

async function runImport(
  session: Session,
  files: readonly ImportFile[],
  parameters: ImportParametersDto,
  control: ImportControl,
): Promise<ImportReport> {
  const options = parseImportOptions(parameters);
  const log = new ImportLog(files.map((file) => file.name));
  const staging = new Staging({ session, options, log, caller: control.caller });
  await staging.takeTurn();
  const context = {
    options,
    session,
    schemas: await SchemaTypes.load(session),
    stored: await StoredProducts.open(session),
    cleared: new ClearedValues(),
    advice: log.advice,
    sample: log.sample,
    signal: control.signal,
  };
  await readFiles(files, context, staging, log, control).catch((error: unknown) => {
    throw withAdvice(error, log);
  });
  control.onProgress?.({ done: 1 });
  await staging.apply();
  const report = log.report();
  const { firstRows } = log.sample;
  if (report.rejected > 0 && (options.onError !== 'skip' || options.prune)) {
    const remedy = remedyFor(report, parameters, log);
    throw new ImportRejected({ ...report, ...NO_COUNTS, firstRows }, remedy);
  }
  return options.dryRun ? { ...report, firstRows } : report;
}

function remedyFor(
  { columns, suggested }: ImportReport,
  parameters: ImportParametersDto,
  { fileNames }: ImportLog,
): string | undefined {
  if (suggested.length > 0)
    return `${describeColumns(columns)} Try: ${commandLine(fileNames, parameters, suggested)}`;
  return parameters.prune && 'Correct them, since prune would take their products for gone.';
}

/** A file that cannot be read at all is told its columns too. */
function withAdvice(error: unknown, { advice, sample }: ImportLog): unknown {
  const { columns, firstRows } = sample;
  const summary = { columns, firstRows, suggested: advice.suggested };
  if (!(error instanceof Problem) || columns.length === 0) return error;
  const detail = `${error.message} ${describeColumns(columns)}`;
  return new Problem(error.code, detail, error.errors, { ...error.extensions, ...summary });
}

async function readFiles(
  files: readonly ImportFile[],
  context: Omit<ReaderContext, 'warn'>,
  staging: Staging,
  log: ImportLog,
  control: ImportControl,
): Promise<void> {
  const naming =
    (index: number) =>
    (error: unknown): never => {
      if (error instanceof Problem && log.hasSeveralFiles)
        error.message = `${log.fileName(index)}: ${error.message}`;
      throw error;
    };
  const warnerFor =
    (file: number): Warn =>
    (row, column, detail) =>
      log.warnings.add([{ file, row, column, detail }]);
  const stage = async (index: number, { format, entries }: Reader): Promise<void> => {
    log.formats.add(format);
    let isEmpty = true;
    for await (const batch of entries) {
      isEmpty &&= batch.length === 0;
      for (const entry of batch)
        if (entry.kind === 'categories' && !entry.implied) context.schemas.update(entry.draft);
      context.cleared.applyTo(batch);
      await staging.add(index, batch);
    }
    if (isEmpty && context.options.prune)
      throw invalid('/prune', 'is refused for a file without rows, which would delete everything');
    if (isEmpty) warnerFor(index)(null, null, 'The file holds no rows.');
  };

  const readers: Reader[] = [];
  try {
    for (const [index, file] of files.entries()) {
      file.onRead = (done) => {
        control.signal?.throwIfAborted();
        control.onProgress?.({ file: file.name, done });
      };
      readers.push(
        await openReader(file, { ...context, warn: warnerFor(index) }).catch(naming(index)),
      );
    }
    const inOrder = [...readers.entries()].sort(
      ([, a], [, b]) => Number(a.usesSchemas ?? false) - Number(b.usesSchemas ?? false),
    );
    for (const [index, reader] of inOrder) await stage(index, reader).catch(naming(index));
  } finally {
    for (const reader of readers) await reader.close?.();
  }
}

async function refreshStatistics(session: Session): Promise<void> {
  // Until a GIN index has taken in its pending list, every search reads that list through.
  await session.execute(sql`
    SELECT gin_clean_pending_list(format('"Product_%s_idx"', name)::regclass)
    FROM unnest(ARRAY['properties', 'words', 'collections']) name`);
  // Autovacuum may be at the new rows already, and gives way only to a statement that waits for it.
  await session.execute(sql`SET LOCAL lock_timeout = '5s'`);
  await session.execute(sql`ANALYZE "Product", "Category", "Collection", "Relationship"`);
}
