import type { Database } from '../../database/database.js';
import { sql, type Sql } from '../../database/sql.js';
import { treeTable } from '../../database/tree.sql.js';
import { withVariants } from '../../query/sql/variants.sql.js';
import type { View } from '../../query/view.js';
import type { Tree } from './attributes.js';
import { labelOf, SEPARATOR } from './node-paths.js';

interface Node {
  code: string;
  name: string;
}

/** Looks up what filters name. The searches of one page mostly name the same, so it remembers. */
export class Lookups {
  private readonly rows = new Map<string, unknown[]>();

  constructor(
    private readonly database: Database,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** The codes of the nodes that have this path. Siblings may share a name. */
  async nodesAt(tree: Tree, level: number, path: string, view: View): Promise<string[]> {
    const labels = path.split(SEPARATOR);
    if (labels.length !== level + 1) return [];
    let codes: string[] = [];
    for (const [depth, label] of labels.entries()) {
      const isChild = depth === 0 ? sql`parent IS NULL` : sql`parent = ANY (${codes}::text[])`;
      const children = await this.read<Node>(sql`
        SELECT code, ${nodeNameSql(view.locales)} AS name FROM ${treeTable(tree).table}
        WHERE ${isChild} ORDER BY code`);
      codes = children.filter(({ name }) => labelOf(name) === label).map(({ code }) => code);
      if (codes.length === 0) break;
    }
    return codes;
  }

  /** These SKUs, and those of the shown products below them that have variants of their own. */
  async withParentsBelow(skus: string[], view: View): Promise<string[]> {
    const family = withVariants(sql`SELECT id FROM "Product" WHERE parent = ANY (${skus}::text[])`);
    const parents = await this.read<{ sku: string }>(sql`
      SELECT product.sku FROM ${view.products} product
      WHERE product.id = ANY (ARRAY(
        SELECT id FROM ${family} family JOIN "Product" below USING (id)
        WHERE EXISTS (SELECT FROM "Product" variant WHERE variant.parent = below.sku)
      ))`);
    return [...skus, ...parents.map(({ sku }) => sku)];
  }

  private async read<Row>(statement: Sql): Promise<Row[]> {
    const key = JSON.stringify([statement.text, statement.values]);
    const rows =
      this.rows.get(key) ??
      (await this.database.readOnce((runner) => runner.query<Row>(statement), this.signal));
    this.rows.set(key, rows);
    return rows as Row[];
  }
}

/** It must give the name that a tree facet shows. */
const nodeNameSql = (locales: readonly string[]): Sql => sql`coalesce((
  SELECT language.value ->> 'name'
  FROM jsonb_each(CASE WHEN jsonb_typeof(properties -> 'translations') = 'object'
      THEN properties -> 'translations' END) language,
    array_position(${locales}::text[],
      translate(lower(language.key COLLATE "C"), '_', '-')) preference
  WHERE preference IS NOT NULL AND jsonb_typeof(language.value -> 'name') = 'string'
    AND btrim(language.value ->> 'name') <> ''
  ORDER BY preference, language.key COLLATE "C" DESC LIMIT 1
), name)`;
