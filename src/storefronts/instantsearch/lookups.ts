import type { Database } from '../../database/database.js';
import { sql, type Sql } from '../../database/sql.js';
import { nodeNameSql, treeTable } from '../../database/tree.sql.js';
import { withVariants } from '../../query/sql/variants.sql.js';
import type { View } from '../../query/view.js';
import type { Tree } from './attributes.js';
import { labelOf, SEPARATOR } from './node-paths.js';

/** Siblings may share a name. */
type CodesByLabel = Map<string, string[]>;

/** Looks up what filters name. The searches of one page mostly name the same, so it remembers. */
export class Lookups {
  private readonly children = new Map<string, CodesByLabel>();
  private readonly parents = new Map<string, string[]>();

  constructor(
    private readonly database: Database,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** The codes of the nodes that have this path. */
  async nodesAt(tree: Tree, level: number, path: string, view: View): Promise<string[]> {
    const labels = path.split(SEPARATOR);
    if (labels.length !== level + 1) return [];
    let codes: string[] = [];
    for (const label of labels) {
      codes = (await this.childrenOf(tree, codes, view)).get(label) ?? [];
      if (codes.length === 0) break;
    }
    return codes;
  }

  /** These SKUs, and those of the shown products below them that have variants of their own. */
  async withParentsBelow(skus: string[], view: View): Promise<string[]> {
    const key = JSON.stringify(skus);
    const known = this.parents.get(key);
    if (known) return known;

    const family = withVariants(sql`SELECT id FROM "Product" WHERE parent = ANY (${skus}::text[])`);
    const rows = await this.read<{ sku: string }>(sql`
      SELECT product.sku FROM ${view.products} product
      WHERE product.id = ANY (ARRAY(
        SELECT id FROM ${family} family JOIN "Product" below USING (id)
        WHERE EXISTS (SELECT FROM "Product" variant WHERE variant.parent = below.sku)
      ))`);
    const parents = [...skus, ...rows.map(({ sku }) => sku)];
    this.parents.set(key, parents);
    return parents;
  }

  /** Without `parents`, the roots. */
  private async childrenOf(tree: Tree, parents: string[], view: View): Promise<CodesByLabel> {
    const key = JSON.stringify([tree, parents, view.locales]);
    const known = this.children.get(key);
    if (known) return known;

    const isChild =
      parents.length === 0 ? sql`parent IS NULL` : sql`parent = ANY (${parents}::text[])`;
    const nodes = await this.read<{ code: string; name: string }>(sql`
      SELECT code, ${nodeNameSql(view.locales)} AS name FROM ${treeTable(tree).table}
      WHERE ${isChild} ORDER BY code`);
    const children: CodesByLabel = new Map();
    for (const { code, name } of nodes) {
      const codes = children.get(labelOf(name)) ?? [];
      codes.push(code);
      children.set(labelOf(name), codes);
    }
    this.children.set(key, children);
    return children;
  }

  private read<Row>(statement: Sql): Promise<Row[]> {
    return this.database.readOnce((runner) => runner.query<Row>(statement), this.signal);
  }
}
