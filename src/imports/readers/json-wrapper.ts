import { samePath, type Path } from '../../json/json.js';
import { LIMITS } from '../../limits.js';
import { Problem } from '../../problem.js';
import { hasOwnIdentity } from '../drafts/common-names.js';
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

/** A member of the file's outermost object, or of an object inside that. */
export interface Outline {
  path: Path;
  key: string;
  holds: 'scalar' | 'objects' | 'empty list' | 'other';
  /** The first keys of the objects in its list, in lower case and with repeats. */
  elementKeys: string[];
}

/** Follows where in a document the tokens are. */
export class TokenPlace {
  depth = 0;
  /** The keys that lead to the present value, or to the outermost array around it. */
  readonly keys: string[] = [];
  /** The depth at which that array begins. */
  private arrayDepth = Infinity;

  get isInArray(): boolean {
    return this.depth > this.arrayDepth;
  }

  pass(token: Token): void {
    if (!this.isInArray) {
      this.arrayDepth = token.name === 'startArray' ? this.depth : Infinity;
      if (token.name === 'keyValue') this.keys.splice(this.depth - 1, Infinity, token.value);
    }
    this.depth += depthChange(token);
  }
}

/** Undefined when the file is an array. It does not look for members inside arrays. */
export async function outline(text: TextFile): Promise<Outline[] | undefined> {
  const members: Outline[] = [];
  const place = new TokenPlace();
  for await (const tokens of jsonTokens(text)) {
    for (const token of tokens) {
      const { depth, isInArray } = place;
      if (depth === 0 && token.name === 'startArray') return undefined;
      if (depth === 0 && token.name !== 'startObject') {
        throw new Problem('unreadable', 'A JSON file must hold an array or an object.');
      }
      place.pass(token);
      const last = members.at(-1);
      const isMember = token.name === 'keyValue' && !isInArray && depth <= LIMITS.nesting;
      if (isMember)
        members.push({ path: [...place.keys], key: token.value, holds: 'scalar', elementKeys: [] });
      else if (last) noteContent(last, token, depth - last.path.length);
    }
    if (members.length > MAX_OUTLINE_KEYS) break;
  }
  return members;
}

/** `depth` is 0 for the first token of the member's value. */
function noteContent(member: Outline, token: Token, depth: number): void {
  if (depth === 0 && depthChange(token) > 0) {
    member.holds = token.name === 'startArray' ? 'empty list' : 'other';
  } else if (depth === 1 && member.holds === 'empty list' && token.name !== 'endArray') {
    member.holds = token.name === 'startObject' ? 'objects' : 'other';
  } else if (
    depth === 2 &&
    token.name === 'keyValue' &&
    member.elementKeys.length < MAX_ELEMENT_KEYS
  ) {
    member.elementKeys.push(fieldName(token.value));
  }
}

/**
 * The member that holds the rows, or undefined when the object is itself a row. A list of the
 * outermost object comes first. Without one that has rows, each object inside it is asked in the
 * same way, the shallowest first.
 */
export function findList(all: Outline[], options: ImportOptions, warn: Warn): Outline | undefined {
  const membersOf = (object: Path): Outline[] =>
    all.filter(({ path }) => samePath(path.slice(0, -1), object));
  const outermost = membersOf([]);
  const list = findListAmong(outermost, options, warn);
  if (list?.holds === 'objects' || scalarKeysOf(outermost).includes('sku')) return list;

  const isLabelled = hasOwnIdentity(scalarKeysOf(outermost), options.map);
  const mayHoldRows = ({ path, key, holds }: Outline): boolean =>
    path.length > 1 &&
    holds === 'objects' &&
    path[0] !== 'properties' &&
    (!isLabelled || fieldName(key) === 'products');
  const deeper = all.filter(mayHoldRows).sort((a, b) => a.path.length - b.path.length);
  const likeliest = deeper.find(({ key }) => LIST_NAMES.includes(fieldName(key))) ?? deeper[0];
  return (
    (likeliest && findListAmong(membersOf(likeliest.path.slice(0, -1)), options, warn)) ?? list
  );
}

const scalarKeysOf = (members: Outline[]): string[] =>
  members.filter(({ holds }) => holds === 'scalar').map(({ key }) => fieldName(key));

/** Undefined when these members make a row themselves: a product has lists too. */
function findListAmong(
  members: Outline[],
  { map = {} }: ImportOptions,
  warn: Warn,
): Outline | undefined {
  const skuKey = fieldName(map.sku ?? 'sku');
  const scalarKeys = scalarKeysOf(members);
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
