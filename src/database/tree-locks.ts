import { identifier, sql, type SqlRunner } from './sql.js';
import { treeTable } from './tree.sql.js';

type NodeTree = 'category' | 'collection';

const DOCUMENT = { category: identifier('schema'), collection: identifier('properties') };

const LOCK = {
  // Waits for the writes that were checked against the old rules, and holds back new ones.
  category: sql`FOR UPDATE`,
  // Products may join it meanwhile.
  collection: sql`FOR NO KEY UPDATE`,
};

/** Reads a category or collection, and keeps others from changing it until the transaction ends. */
export async function lockNode<Node>(tx: SqlRunner, tree: NodeTree, code: string): Promise<Node | undefined> {
  const [node] = await tx.$queryRaw<Node[]>(sql`
    SELECT code, name, parent, ${DOCUMENT[tree]} FROM ${treeTable(tree).table}
    WHERE code = ${code} ${LOCK[tree]}`);
  return node;
}

/**
 * Like `lockNode`, for a PUT. Where there is no node it gives undefined, and inserts a blank one
 * for the caller to fill in: that is what a second PUT of the same code waits for.
 */
export async function lockOrCreateNode<Node>(tx: SqlRunner, tree: NodeTree, code: string): Promise<Node | undefined> {
  // Again only if another transaction deletes the node between the two statements.
  for (;;) {
    const created = await tx.$executeRaw(sql`
      INSERT INTO ${treeTable(tree).table} (code, name) VALUES (${code}, ${code})
      ON CONFLICT DO NOTHING`);
    if (created > 0) return undefined;
    const stored = await lockNode<Node>(tx, tree, code);
    if (stored) return stored;
  }
}
