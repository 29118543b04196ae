// A node of a tree is known to InstantSearch by its path: the names from the root down to it.

import type { ValueCount } from '../../query/query.js';

export const SEPARATOR = ' > ';

/** The client tells a node's level by splitting its path, so no name may hold the separator. */
export const labelOf = (name: string): string => name.replace(/(?<=^| )>(?= |$)/g, '›');

/** The counts of a tree facet's nodes, for each level, with their paths for values. */
export function countsByLevel(nodes: readonly ValueCount[]): ValueCount[][] {
  const childrenOf = new Map<string | null, ValueCount[]>();
  for (const node of nodes) {
    const siblings = childrenOf.get(node.parent ?? null) ?? [];
    siblings.push(node);
    childrenOf.set(node.parent ?? null, siblings);
  }
  const below = (parent: string | null, prefix: string) =>
    (childrenOf.get(parent) ?? []).map(({ value, name = '', count }) => {
      return { code: value as string, value: prefix + labelOf(name), count };
    });

  const levels: ValueCount[][] = [];
  let level = below(null, '');
  while (level.length > 0) {
    levels.push(level);
    level = level.flatMap(({ code, value }) => below(code, value + SEPARATOR));
  }
  return levels;
}
