/**
 * A node and its ancestors, from the root down. The database refuses loops, but one may have been
 * stored while its triggers were off, so the walk ends at the first node that it meets again.
 */
export function lineageOf<Node extends { parent: string | null }>(
  code: string,
  nodes: ReadonlyMap<string, Node>,
): Node[] {
  const lineage = new Set<Node>();
  let node = nodes.get(code);
  while (node && !lineage.has(node)) {
    lineage.add(node);
    node = node.parent === null ? undefined : nodes.get(node.parent);
  }
  return [...lineage].reverse();
}
