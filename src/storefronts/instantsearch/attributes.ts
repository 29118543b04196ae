import { LIMITS } from '../../limits.js';
import { invalid, overLimit } from '../../problem.js';
import type { SortKeyBody } from '../../query/search.schema.js';

export const TREES = ['category', 'collection'] as const;
export type Tree = (typeof TREES)[number];

/** What the name of an attribute stands for. */
export type Attribute = { name: string } & (
  | { kind: 'property'; path: string[] }
  /** The nodes at one depth of a tree, by their names. */
  | { kind: 'level'; tree: Tree; level: number }
  /** The nodes that a product is directly in, by their codes. */
  | { kind: 'codes'; tree: Tree }
  | { kind: 'objectID' }
);

const LEVEL = /^(category|collection)\.lvl(0|[1-9]\d{0,2})$/;
const SORTED_INDEX = 'products/sort/';
const SORT_FIELDS = ['name', 'createdAt'] as const;

/** Enough of a caller's text to recognise it in an error. */
export const quoted = (text: string): string =>
  JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);

export const levelOf = (tree: Tree, level: number): Attribute & { kind: 'level' } => ({
  name: `${tree}.lvl${level}`,
  kind: 'level',
  tree,
  level,
});

/** The attributes of one storefront. They follow from its definition, and never from products. */
export class Attributes {
  private readonly keysWithColon: string[];

  /** `keys` are the top-level keys of `properties` that exist for shoppers. */
  constructor(readonly keys: ReadonlySet<string>) {
    this.keysWithColon = [...keys].filter((key) => key.includes(':'));
  }

  find(name: string, pointer: string): Attribute {
    if (name === 'objectID') return { name, kind: 'objectID' };
    const [, levelTree, level] = LEVEL.exec(name) ?? [];
    if (levelTree) return levelOf(levelTree as Tree, Number(level));
    const tree = TREES.find((one) => one === name);
    if (tree && !this.keys.has(name)) return { name, kind: 'codes', tree };
    return { name, kind: 'property', path: this.pathOf(name, pointer) };
  }

  /** A listed key may have dots of its own, so the longest one that fits is taken. */
  pathOf(name: string, pointer: string): string[] {
    const parts = name.split('.');
    if (parts.length > LIMITS.nesting)
      throw overLimit(pointer, `names a path of more than ${LIMITS.nesting} keys`);
    for (let length = parts.length; length > 0; length--) {
      const key = parts.slice(0, length).join('.');
      if (this.keys.has(key)) return [key, ...parts.slice(length)];
    }
    // It does not repeat the name, so a hidden key and an absent one get the very same answer.
    const listed = [...this.keys].join(', ') || 'it lists none';
    throw invalid(
      pointer,
      `names an attribute that is not among this storefront's properties: ${listed}`,
    );
  }

  /** Where the attribute ends in `attribute:value`, or -1. Either part may hold colons too. */
  colonIn(filter: string): number {
    const key = this.keysWithColon.find((one) => filter.startsWith(`${one}:`));
    return key?.length ?? filter.indexOf(':');
  }

  /** The order that the name of an index asks for, such as `products/sort/price:asc,name:desc`. */
  orderOf(indexName: string, pointer: string): SortKeyBody[] {
    if (indexName === 'products') return [];
    const misspelt = () =>
      invalid(pointer, 'must be "products", or a sorted index like "products/sort/price:asc"');
    if (!indexName.startsWith(SORTED_INDEX)) throw misspelt();

    const entries = indexName.slice(SORTED_INDEX.length).split(/(?<=:asc|:desc),/);
    return entries.map((entry) => {
      const colon = entry.lastIndexOf(':');
      const name = entry.slice(0, colon);
      const direction = entry.slice(colon + 1);
      if (colon < 1 || (direction !== 'asc' && direction !== 'desc')) throw misspelt();
      const field = SORT_FIELDS.find((one) => one === name && !this.keys.has(name));
      return field ? { field, direction } : { path: this.pathOf(name, pointer), direction };
    });
  }
}
