import { Problem } from '../../problem.js';
import { KINDS } from '../drafts/drafts.js';
import { fieldName } from '../drafts/record.js';
import type { TextFile } from '../../formats/text-file.js';
import type { ImportOptions } from '../import-options.js';
import type { Warn } from '../notes.js';
import { depthChange, jsonTokens, type Token } from './json-tokens.js';

const LIST_NAMES = [...KINDS, 'items', 'data', 'results', 'records', 'rows'];
/** A wrapper may have a title, an id and a description, but not these. */
const ONLY_IN_A_PRODUCT = ['price', 'properties', 'parent', 'media', 'collections'];
const MAX_OUTLINE_KEYS = 100_000;
const MAX_ELEMENT_KEYS = 200;

/** A member of the file's outermost object. */
export interface Outline {
  key: string;
  holds: 'scalar' | 'objects' | 'empty list' | 'other';
  /** The first keys of the objects in its list, in lower case and with repeats. */
  elementKeys: string[];
}

/** Undefined when the file is an array. */
export async function outline(text: TextFile): Promise<Outline[] | undefined> {
  const members: Outline[] = [];
  let depth = 0;
  for await (const tokens of jsonTokens(text)) {
    for (const token of tokens) {
      if (depth === 0 && token.name === 'startArray') return undefined;
      if (depth === 0 && token.name !== 'startObject') {
        throw new Problem('unreadable', 'A JSON file must hold an array or an object.');
      }
      const last = members.at(-1);
      if (depth === 1 && token.name === 'keyValue')
        members.push({ key: token.value, holds: 'scalar', elementKeys: [] });
      else if (last) noteContent(last, token, depth);
      depth += depthChange(token);
    }
    if (members.length > MAX_OUTLINE_KEYS) break;
  }
  return members;
}

function noteContent(member: Outline, token: Token, depth: number): void {
  if (depth === 1 && depthChange(token) > 0) {
    member.holds = token.name === 'startArray' ? 'empty list' : 'other';
  } else if (depth === 2 && member.holds === 'empty list' && token.name !== 'endArray') {
    member.holds = token.name === 'startObject' ? 'objects' : 'other';
  } else if (
    depth === 3 &&
    token.name === 'keyValue' &&
    member.elementKeys.length < MAX_ELEMENT_KEYS
  ) {
    member.elementKeys.push(fieldName(token.value));
  }
}

/**
 * The member that holds the rows, or undefined when the object is itself a row: a product has lists
 * too.
 */
export function findList(
  members: Outline[],
  { map = {} }: ImportOptions,
  warn: Warn,
): Outline | undefined {
  const skuKey = fieldName(map.sku ?? 'sku');
  const scalarKeys = members
    .filter(({ holds }) => holds === 'scalar')
    .map(({ key }) => fieldName(key));
  const lists = members.filter(({ holds }) => holds === 'objects' || holds === 'empty list');
  const named = (names: readonly string[]): Outline[] =>
    lists.filter(({ key }) => names.includes(fieldName(key)));
  if (scalarKeys.includes('sku') || scalarKeys.includes(skuKey)) return undefined;
  if (named(['products']).length === 1) return named(['products'])[0];

  const labels = ['name', 'title', 'id', fieldName(map.name ?? 'name')].filter((key) =>
    scalarKeys.includes(key),
  );
  if (labels.length > 0) {
    const [list] = named(LIST_NAMES).filter(({ holds }) => holds === 'objects');
    if (!list) return undefined;
    const isProduct = members.some(({ key }) => ONLY_IN_A_PRODUCT.includes(fieldName(key)));
    if (!isProduct && holdsProducts(list, skuKey, labels)) return list;
    const remedy = `If the products are in "${list.key}", call that list "products".`;
    warn(null, null, `The whole file was read as one product. ${remedy}`);
    return undefined;
  }

  const filled = lists.filter(({ holds }) => holds === 'objects');
  const candidates = [named(LIST_NAMES), filled, lists].find((found) => found.length > 0) ?? [];
  if (candidates.length <= 1) return candidates[0];
  const keys = candidates.slice(0, 10).map(({ key }) => `"${key}"`);
  const remedy = 'Keep one, or call the right one "products".';
  throw new Problem('invalid', `The file holds several lists (${keys.join(', ')}). ${remedy}`);
}

/**
 * Whether a list holds products, and not the lines of an order or a bundle. Such lines have only a
 * SKU and a quantity, or have no SKU.
 */
function holdsProducts({ elementKeys }: Outline, skuKey: string, wrapperLabels: string[]): boolean {
  const isNamed = elementKeys.includes('name') || elementKeys.includes('title');
  if (!elementKeys.includes(skuKey))
    return isNamed && wrapperLabels.every((label) => label === 'title');
  return isNamed || elementKeys.some((key) => ![skuKey, 'quantity', 'qty'].includes(key));
}
