import { sql, type SqlRunner } from '../database/sql.js';
import { compileSchema, type Schema, type SchemaCheck } from './compile-schema.js';
import { messageOf, Problem } from '../problem.js';
import { lineageOf } from './lineage.js';

/** One category's schema, which binds its products and those of every category below it. */
export interface Rule {
  category: string;
  /** Equal for two rules that judge alike. */
  key: string;
  schema: Schema;
  check: SchemaCheck;
}

interface Row {
  code: string;
  parent: string | null;
  schema: string | null;
  isLegacy: boolean;
}

export const CHANGING_RULES = "Changing a category's schema or parent";

const MAX_COMPILED = { schemas: 2000, chars: 16 * 1024 ** 2 };
/** By the rule's key, so an entry is never stale. */
const compiled = new Map<string, Omit<Rule, 'category'>>();
let compiledChars = 0;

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
      rules = lineageOf(code, this.rows)
        .filter(hasSchema)
        .map((row) => ({ category: row.code, ...compile(row) }));
      this.inherited.set(code, rules);
    }
    return rules;
  }

  /** Compiles nothing, so that a broken schema can be replaced. */
  binds(code: string, rule: Rule): boolean {
    return lineageOf(code, this.rows).some((row) => hasSchema(row) && keyOf(row) === rule.key);
  }

  private async load(runner: SqlRunner, codes: readonly string[], lock: boolean): Promise<this> {
    if (codes.length === 0) return this;
    const rows = await runner.query<Row>(sql`
      WITH RECURSIVE lineage (code) AS (
        SELECT unnest(${codes}::text[])
        UNION
        SELECT up.parent FROM lineage,
          LATERAL (SELECT parent FROM "Category" WHERE code = lineage.code OFFSET 0) up
      )
      SELECT code, parent, nullif(schema, 'null')::text AS schema,
        (schema = "legacySchema") IS TRUE AS "isLegacy"
      FROM "Category" WHERE code IN (SELECT code FROM lineage)
      ORDER BY code ${lock ? sql`FOR SHARE` : sql``}`);
    for (const row of rows) this.rows.set(row.code, row);
    // A category that moved while we waited for its lock has ancestors that the query did not see.
    const unseen = rows.flatMap(({ parent }) =>
      parent === null || this.rows.has(parent) ? [] : [parent],
    );
    return this.load(runner, unseen, lock);
  }
}

type RowWithSchema = Row & { schema: string };

const hasSchema = (row: Row): row is RowWithSchema => row.schema !== null;

const keyOf = ({ schema, isLegacy }: RowWithSchema): string =>
  isLegacy ? `legacy ${schema}` : schema;

function compile(row: RowWithSchema): Omit<Rule, 'category'> {
  const { code, isLegacy } = row;
  const key = keyOf(row);
  let entry = compiled.get(key);
  if (entry) return entry;
  try {
    const schema = JSON.parse(row.schema) as Schema;
    entry = { key, schema, check: compileSchema(schema, '/schema', { isLegacy }) };
  } catch (error) {
    throw new Problem(
      'schema_conflict',
      `Replace the stored schema of the category "${code}": ${messageOf(error)}`,
    );
  }
  if (compiled.size === MAX_COMPILED.schemas || compiledChars > MAX_COMPILED.chars) {
    compiled.clear();
    compiledChars = 0;
  }
  compiled.set(key, entry);
  compiledChars += key.length;
  return entry;
}
