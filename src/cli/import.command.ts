import { ImportFile } from '../formats/import-file.js';
import { commandLine } from '../imports/command-line.js';
import { parseImportOptions } from '../imports/import-options.js';
import { describeColumns } from '../imports/file-sample.js';
import { ImportRejected, type ImportReport } from '../imports/import-report.js';
import { ImportsService } from '../imports/imports.service.js';
import type { Note } from '../imports/notes.js';
import type { Command } from 'commander';
import { ImportParametersDto } from '../imports/import.dto.js';
import { addFlags, parseFlags, type Flags } from './parameter-flags.js';
import { messageOf } from '../problem.js';
import { describePreview, howToUndo } from './change-table.js';
import { printable, printJson } from './output.js';
import { withProgressBar } from './progress-bar.js';
import { withCatalog } from './with-catalog.js';

const LISTED_NOTES = 10;

export const addImportFlags = (command: Command): void => addFlags(command, ImportParametersDto);

export async function importFiles(paths: string[], flags: Flags, asJson: boolean): Promise<void> {
  const parameters = parseFlags(ImportParametersDto, flags);
  // Before a database is started for nothing.
  const { dryRun, prune } = parseImportOptions(parameters);
  const files: ImportFile[] = [];
  try {
    for (const path of paths) files.push(await openFile(path));
    await withCatalog(async (catalog, signal) => {
      let outcome = dryRun ? 'This was a dry run: nothing was stored.' : undefined;
      const remedy = prune
        ? 'Correct the rejected rows.'
        : 'Correct the rejected rows, or store the others with --on-error skip.';
      const report = await withProgressBar((onProgress) =>
        catalog.get(ImportsService).import(files, parameters, { signal, onProgress }),
      ).catch((error: unknown) => {
        if (!(error instanceof ImportRejected)) throw error;
        outcome = `Nothing was stored. ${remedy}`;
        return error.report;
      });
      const { preview, changeset } = report;
      const lines = [
        ...summarize(report),
        ...(preview ? describePreview(preview) : []),
        outcome,
        ...advise(report, paths, parameters),
        changeset && howToUndo(changeset),
      ];
      if (asJson) printJson(report);
      else console.log(lines.filter(Boolean).join('\n'));
      process.exitCode = report.rejected > 0 ? 1 : 0;
    });
  } finally {
    await Promise.all(files.map((file) => file.close()));
  }
}

async function openFile(path: string): Promise<ImportFile> {
  try {
    if (path === '-') return await ImportFile.fromStream('standard input', process.stdin);
    return await ImportFile.fromPath(path);
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    const reason = isMissing ? 'there is no such file.' : messageOf(error);
    throw new Error(`Cannot read ${path}: ${reason}`, { cause: error });
  }
}

function summarize({
  format,
  created,
  updated,
  unchanged,
  deleted,
  rejected,
  errors,
  warnings,
}: ImportReport): string[] {
  return [
    `${format}: ${created} created, ${updated} updated, ` +
      `${unchanged} unchanged, ${deleted > 0 ? `${deleted} deleted, ` : ''}${rejected} rejected`,
    ...list('error', errors),
    ...list('warning', warnings),
  ];
}

function advise(
  { columns, suggested }: ImportReport,
  paths: string[],
  parameters: ImportParametersDto,
): string[] {
  if (suggested.length === 0) return [];
  return [
    describeColumns(columns),
    'This would probably read the file better:',
    `  ${commandLine(paths, parameters, suggested)}`,
  ].map(printable);
}

function list(label: string, notes: Note[]): string[] {
  const lines = notes.slice(0, LISTED_NOTES).map(({ file, row, column, detail }) => {
    const place = [file, row && `row ${row}`, column && `column ${column}`]
      .filter(Boolean)
      .join(', ');
    return printable(`  ${label}${place && ` (${place})`}: ${detail}`);
  });
  return notes.length > LISTED_NOTES
    ? [...lines, `  … and more; --json lists the first 100 ${label}s.`]
    : lines;
}
