import { Problem } from '../../problem.js';
import { KINDS, warning, type Entry } from '../drafts/drafts.js';
import { RecordReader } from '../drafts/record-reader.js';
import { fieldName } from '../drafts/record.js';
import type { TextFile } from '../files/text-file.js';
import type { ImportOptions } from '../import-options.js';
import { depthChange, jsonTokens, ValueText } from './json-tokens.js';

const LIST_NAMES = [...KINDS, 'items', 'data', 'results', 'records', 'rows'];
const MAX_OUTLINE_KEYS = 100_000;

/** A member of the file's outermost object. */
interface Outline {
  key: string;
  holds: 'scalar' | 'objects' | 'empty list' | 'other';
}

/** An array of records, one record, or an object that holds one such array. */
export async function* readJsonDocument(text: TextFile, options: ImportOptions): AsyncGenerator<Entry[]> {
  const members = await outline(text);
  const list = members && findList(members, options);
  const ignored = members?.filter((member) => member !== list).map(({ key }) => `"${key}"`) ?? [];
  if (list && ignored.length > 0) {
    yield [
      warning(null, null, `The rows were read from "${list.key}". Not imported: ${ignored.slice(0, 20).join(', ')}.`),
    ];
  }

  const records = new RecordReader(options);
  const value = new ValueText();
  const rowDepth = list ? 2 : members ? 0 : 1;
  let [depth, row] = [0, 0];
  let isInList = !list;
  for await (const tokens of jsonTokens(text)) {
    const entries: Entry[] = [];
    for (const token of tokens) {
      if (list && depth === 1 && token.name === 'keyValue') isInList = token.value === list.key;
      const before = depth;
      depth += depthChange(token);
      if (!isInList || Math.min(before, depth) < rowDepth) continue;
      value.add(token);
      if (depth === rowDepth) entries.push(records.fromJson(++row, value.finish()));
    }
    yield entries;
  }
  yield records.finish();
}

/** Undefined when the file is an array. */
async function outline(text: TextFile): Promise<Outline[] | undefined> {
  const members: Outline[] = [];
  let depth = 0;
  for await (const tokens of jsonTokens(text)) {
    for (const token of tokens) {
      const last = members.at(-1);
      if (depth === 0 && token.name === 'startArray') return undefined;
      if (depth === 0 && token.name !== 'startObject')
        throw new Problem('unreadable', 'A JSON file must hold an array or an object.');
      if (depth === 1 && token.name === 'keyValue') members.push({ key: token.value, holds: 'scalar' });
      else if (depth === 1 && last && depthChange(token) > 0)
        last.holds = token.name === 'startArray' ? 'empty list' : 'other';
      else if (last?.holds === 'empty list' && depth === 2 && token.name !== 'endArray')
        last.holds = token.name === 'startObject' ? 'objects' : 'other';
      depth += depthChange(token);
    }
    if (members.length > MAX_OUTLINE_KEYS) break;
  }
  return members;
}

/** The member that holds the rows, or undefined when the object is itself a row: a product has lists too. */
function findList(members: Outline[], { map = {} }: ImportOptions): Outline | undefined {
  const hasScalar = (...names: (string | undefined)[]): boolean =>
    members.some(
      ({ key, holds }) => holds === 'scalar' && names.some((name) => name && fieldName(name) === fieldName(key)),
    );
  const lists = members.filter(({ holds }) => holds === 'objects' || holds === 'empty list');
  const named = (names: readonly string[]): Outline[] => lists.filter(({ key }) => names.includes(fieldName(key)));
  if (hasScalar('sku', map.sku)) return undefined;
  if (named(['products']).length === 1) return named(['products'])[0];
  if (hasScalar('name', 'title', 'id', map.name)) return undefined;

  const filled = lists.filter(({ holds }) => holds === 'objects');
  const [list, ...others] = [named(LIST_NAMES), filled, lists].find((found) => found.length > 0) ?? [];
  if (others.length === 0) return list;
  const keys = [list, ...others]
    .map((member) => `"${member?.key}"`)
    .slice(0, 10)
    .join(', ');
  throw new Problem('invalid', `The file holds several lists (${keys}). Keep one, or call the right one "products".`);
}
