import { sql, type SqlRunner } from '../database/sql.js';
import { compileSchema, type Schema, type SchemaCheck } from '../json/json-schema.js';
import { messageOf, Problem } from '../problem.js';

/** One category's schema, which binds its products and those of every category below it. */
export interface Rule {
  category: string;
  text: string;
  schema: Schema;
  check: SchemaCheck;
}

interface Row {
  code: string;
  parent: string | null;
  schema: string | null;
}

export const CHANGING_RULES = "Changing a category's schema or parent";

const MAX_COMPILED = 2000;
/** By the schema's text, so an entry is never stale. */
const compiled = new Map<string, Omit<Rule, 'category'>>();

/** The schemas of some categories and of their ancestors. */
export class CategoryRules {
  private readonly rows = new Map<string, Row>();
  private readonly inherited = new Map<string, Rule[]>();

  /** For a write: until its transaction ends, none of these categories can change. */
  static lock(runner: SqlRunner, codes: readonly string[]): Promise<CategoryRules> {
    return new CategoryRules().load(runner, codes, true);
  }

  static read(runner: SqlRunner, codes: readonly string[]): Promise<CategoryRules> {
    return new CategoryRules().load(runner, codes, false);
  }

  has(code: string): boolean {
    return this.rows.has(code);
  }

  /** From the root down to `code`. */
  of(code: string | null): Rule[] {
    if (code === null) return [];
    let rules = this.inherited.get(code);
    if (!rules) {
      rules = this.lineage(code).flatMap((row) =>
        row.schema === null ? [] : [{ category: row.code, ...compile(row.code, row.schema) }],
      );
      this.inherited.set(code, rules);
    }
    return rules;
  }

  /** Compiles nothing, so that a broken schema can be replaced. */
  binds(code: string, rule: Rule): boolean {
    return this.lineage(code).some((row) => row.schema === rule.text);
  }

  private lineage(code: string): Row[] {
    const rows: Row[] = [];
    for (let row = this.rows.get(code); row; row = this.rows.get(row.parent ?? '')) rows.push(row);
    return rows.reverse();
  }

  private async load(runner: SqlRunner, codes: readonly string[], lock: boolean): Promise<this> {
    if (codes.length === 0) return this;
    const rows = await runner.$queryRaw<Row[]>(sql`
      WITH RECURSIVE lineage (code) AS (
        SELECT unnest(${codes}::text[])
        UNION
        SELECT up.parent FROM lineage, LATERAL (SELECT parent FROM "Category" WHERE code = lineage.code OFFSET 0) up
      )
      SELECT code, parent, nullif(schema, 'null')::text AS schema FROM "Category"
      WHERE code IN (SELECT code FROM lineage) ORDER BY code ${lock ? sql`FOR SHARE` : sql``}`);
    for (const row of rows) this.rows.set(row.code, row);
    // A category that moved while we waited for its lock has ancestors that the query did not see.
    const unseen = rows.flatMap(({ parent }) => (parent === null || this.rows.has(parent) ? [] : [parent]));
    return this.load(runner, unseen, lock);
  }
}

function compile(code: string, text: string): Omit<Rule, 'category'> {
  let entry = compiled.get(text);
  if (entry) return entry;
  try {
    const schema = JSON.parse(text) as Schema;
    entry = { text, schema, check: compileSchema(schema, '/schema') };
  } catch (error) {
    throw new Problem('schema_conflict', `Replace the stored schema of the category "${code}": ${messageOf(error)}`);
  }
  if (compiled.size === MAX_COMPILED) compiled.clear();
  compiled.set(text, entry);
  return entry;
}
