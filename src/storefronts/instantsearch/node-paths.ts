// A node of a tree is known to InstantSearch by its path: the names from the root down to it.

import type { ValueCount } from '../../query/query.js';

export const SEPARATOR = ' > ';

/** The client tells a node's level by splitting its path, so no name may hold the separator. */
export const labelOf = (name: string): string => name.replace(/(?<=^| )>(?= |$)/g, '›');

export interface CountedPath {
  level: number;
  path: string;
  count: number;
}

/** The nodes of a tree facet, in their order. One whose parent is not among them is left out. */
export function countedPaths(nodes: readonly ValueCount[]): CountedPath[] {
  const childrenOf = new Map<string | null, ValueCount[]>();
  for (const node of nodes) {
    const siblings = childrenOf.get(node.parent ?? null) ?? [];
    siblings.push(node);
    childrenOf.set(node.parent ?? null, siblings);
  }

  const found: (CountedPath & { code: string })[] = [];
  const addChildren = (parent: string | null, level: number, prefix: string): void => {
    for (const { value, name = '', count } of childrenOf.get(parent) ?? [])
      found.push({ code: value as string, level, path: prefix + labelOf(name), count });
  };
  addChildren(null, 0, '');
  // This loop also visits what is added meanwhile.
  for (const { code, level, path } of found) addChildren(code, level + 1, path + SEPARATOR);
  return found;
}
