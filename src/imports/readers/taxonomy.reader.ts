import { textFault } from '../../json/text.js';
import { invalid } from '../../problem.js';
import { rejection, RowFault, type Entry } from '../drafts/drafts.js';
import { catchRowFaults, ROW_TOO_LARGE } from '../drafts/record-reader.js';
import { nodesAlong } from '../drafts/tree-path.js';
import type { TextFile } from '../../formats/text-file.js';
import type { ImportOptions } from '../import-options.js';
import { knownHeaderTest } from '../cells/header.js';
import type { ReaderContext } from './reader.js';

/** Google writes `12 - ` in front, Shopify `gid://… : `. */
const ID = /^(?:(\d+)(?:\s[-–—]\s|\t)|(gid:\/\/\S+) +: )/;

const isContent = (line: string): boolean => line !== '' && !line.startsWith('#');
const namesIn = (line: string): string[] =>
  line
    .replace(ID, '')
    .split('>')
    .map((name) => name.trim());

/**
 * Lines of paths that share their beginnings. The rows of a table that has paths in one column do
 * not.
 */
export function isTaxonomy(head: string, options: ImportOptions): boolean {
  const lines = head
    .split(/[\r\n]+/, 200)
    .map((line) => line.trim())
    .filter(isContent);
  if (
    Object.keys(options.map ?? {}).length > 0 ||
    lines[0]?.split(/[,;\t|]/).some((cell) => knownHeaderTest(options)(cell.replaceAll('"', '')))
  )
    return false;
  const paths = lines.map(namesIn);
  const roots = paths.map(([root = '']) => root);
  const sharesRoots =
    new Set(roots).size < roots.length || roots.every((root) => !root.includes(','));
  return (
    paths.some((path) => path.length > 1) &&
    sharesRoots &&
    !roots.some((root) => /[;\t"]|,\S/.test(root))
  );
}

export async function* readTaxonomy(
  text: TextFile,
  { options, warn }: ReaderContext,
): AsyncGenerator<Entry[]> {
  const { kind = 'categories' } = options;
  if (kind !== 'categories' && kind !== 'collections')
    throw invalid('/kind', 'must be categories or collections for a taxonomy');
  let hasIds = false;
  const toEntries = (row: number, line: string): Entry[] => {
    const fault = textFault(line);
    if (fault) throw new RowFault(null, fault);
    const [, number, gid] = ID.exec(line) ?? [];
    const id = number ?? gid;
    hasIds ||= id !== undefined;
    const nodes = nodesAlong(namesIn(line), null);
    return nodes.map((node, depth): Entry => {
      const implied = depth < nodes.length - 1;
      return {
        kind,
        row,
        implied,
        draft: { ...node, ...(id && !implied && { properties: { id } }) },
      };
    });
  };
  for await (const lines of text.lines()) {
    yield lines.flatMap(({ number, text: line }) => {
      if (line === undefined) return rejection(number, null, ROW_TOO_LARGE);
      return isContent(line.trim())
        ? catchRowFaults(number, () => toEntries(number, line.trim()))
        : [];
    });
  }
  if (hasIds && kind === 'categories')
    warn(null, 'id', 'was not imported, since categories have no such field. Collections keep it.');
}
