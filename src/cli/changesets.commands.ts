import { ChangesetsService } from '../changesets/changesets.service.js';
import { ChangesetParametersDto, type Changeset } from '../changesets/changesets.schema.js';
import { Problem } from '../problem.js';
import { describeChanges, describePreview, howToUndo } from './change-table.js';
import { formatTable, printable, printJson } from './output.js';
import { parseFlags } from './parameter-flags.js';
import { withCatalog } from './with-catalog.js';

export interface ChangesetsFlags {
  sku?: string;
  take?: string;
  after?: string;
  json?: boolean;
}

export interface UndoFlags {
  sku?: string[];
  onConflict?: 'abort' | 'skip';
  dryRun?: boolean;
  json?: boolean;
}

export async function showChangesets(
  id: string | undefined,
  { json, ...flags }: ChangesetsFlags,
): Promise<void> {
  if (id !== undefined && flags.sku !== undefined)
    throw new Problem('invalid', '--sku chooses among all changesets. Leave out the id, or --sku.');
  const page = parseFlags(ChangesetParametersDto, flags);
  await withCatalog(async (catalog, signal) => {
    const changesets = catalog.get(ChangesetsService);
    const answer = await (id === undefined
      ? changesets.list(page, { signal })
      : changesets.get(id, page, { signal }));
    if (json) return printJson(answer);
    if ('id' in answer)
      console.log(`${describeChangesets([answer])}\n${describeChanges(answer.items)}`);
    else console.log(answer.items.length > 0 ? describeChangesets(answer.items) : 'No changesets.');
    if (answer.next) console.log(`There are more. Add --after ${answer.next}`);
  });
}

const describeChangesets = (changesets: Changeset[]): string =>
  formatTable(
    ['Id', 'At', 'By', 'Created', 'Updated', 'Deleted', 'Relationships'],
    changesets.map(({ id, at, changedBy, created, updated, deleted, relationships = 0 }) => [
      id,
      at,
      changedBy,
      created,
      updated,
      deleted,
      relationships,
    ]),
  );

export async function undo(id: string, { json, sku, ...flags }: UndoFlags): Promise<void> {
  await withCatalog(async (catalog, signal) => {
    const body = { ...flags, ...(sku && { skus: sku }) };
    const result = await catalog
      .get(ChangesetsService)
      .undo(id, body, { signal })
      .catch(withFlagNames);
    if (json) return printJson(result);
    const { count, skipped, skus = [], preview, changeset } = result;
    const hasOnlyEdges = count === 0 && Boolean(changeset ?? preview?.relationships);
    const what = hasOnlyEdges ? 'Only relationships' : `${count} product(s)`;
    const lines = [
      ...(preview ? describePreview(preview) : []),
      `${what} ${preview ? 'would be' : 'were'} put back.`,
      ...(skipped > 0 ? [printable(`${skipped} left alone: ${skus.join(', ')}`)] : []),
      ...(changeset ? [`That is the changeset ${changeset}. ${howToUndo(changeset)}`] : []),
    ];
    console.log(lines.join('\n'));
  });
}

function withFlagNames(error: unknown): never {
  if (error instanceof Problem)
    error.message = error.message.replace('"onConflict": "skip"', '--on-conflict skip');
  throw error;
}
