import { identifier, sql, type Sql, type SqlRunner } from './sql.js';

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

/** The name of a category or a collection, in the first of these locales that it is translated to. */
export const nodeNameSql = (locales: readonly string[]): Sql => sql`coalesce((
  SELECT language.value ->> 'name'
  FROM jsonb_each(CASE WHEN jsonb_typeof(properties -> 'translations') = 'object'
      THEN properties -> 'translations' END) language,
    array_position(${locales}::text[],
      translate(lower(language.key COLLATE "C"), '_', '-')) preference
  WHERE preference IS NOT NULL AND jsonb_typeof(language.value -> 'name') = 'string'
    AND btrim(language.value ->> 'name') <> ''
  ORDER BY preference, language.key COLLATE "C" DESC LIMIT 1
), name)`;
