import { identifier, sql, type SqlRunner } from './sql.js';

const TREES = {
  category: { table: identifier('Category'), key: identifier('code') },
  collection: { table: identifier('Collection'), key: identifier('code') },
  product: { table: identifier('Product'), key: identifier('sku') },
};

export type Tree = keyof typeof TREES;

export const treeTable = (tree: Tree): (typeof TREES)[Tree] => TREES[tree];

/**
 * The codes of `root` and of everything below it. OFFSET 0 keeps each step an index lookup, however
 * deep the tree.
 */
export async function codesUnder(runner: SqlRunner, tree: Tree, root: string): Promise<string[]> {
  const { table, key } = TREES[tree];
  const rows = await runner.query<{ code: string }>(sql`
    WITH RECURSIVE below (code) AS (
      SELECT ${key} FROM ${table} WHERE ${key} = ${root}
      UNION
      SELECT child.* FROM below,
        LATERAL (SELECT ${key} FROM ${table} WHERE parent = below.code OFFSET 0) child
    )
    SELECT code FROM below`);
  return rows.map((row) => row.code);
}
