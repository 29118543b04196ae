import { readIfSmall, readInPortions } from '../database/listing.js';
import { codesUnder } from '../database/tree.sql.js';
import { sql, type SqlRunner } from '../database/sql.js';
import type { CategoryRules, Rule } from './category-rules.js';
import type { Violation } from './category.dto.js';
import { findViolations, type Candidate } from './check-properties.js';

type Row = Candidate & { id: number; category: string };

const BATCH = 2000;
const LISTED_SKUS = 10;

/**
 * The stored products of some categories that break their rules, by ascending id. `runner` must be
 * a transaction, since large products are fetched through a cursor.
 */
export async function* storedViolations(
  runner: SqlRunner,
  categories: readonly string[],
  rulesOf: (category: string) => readonly Rule[],
  afterId = 0,
): AsyncGenerator<Violation> {
  const bound = categories.filter((category) => rulesOf(category).length > 0);
  if (bound.length === 0) return;
  let lastId = afterId;
  let count: number;
  do {
    const listing = {
      rows: sql`
        SELECT id, sku, category, properties FROM "Product"
        WHERE category = ANY (${bound}::text[]) AND id > ${lastId}::int
        ORDER BY id LIMIT ${BATCH}::int`,
      longJson: ['properties'],
    };
    const whole = await readIfSmall<Row>(runner, listing);
    count = 0;
    for await (const rows of whole ? [whole] : readInPortions<Row>(runner, listing)) {
      for (const { product, errors } of await findViolations(rows, (row) =>
        rulesOf(row.category),
      )) {
        yield { id: product.id, sku: product.sku, category: product.category, errors };
      }
      count += rows.length;
      lastId = rows.at(-1)?.id ?? lastId;
    }
  } while (count === BATCH);
}

export interface Breakage {
  count: number;
  skus: string[];
}

/** How many products under `code` break a rule that binds them `now` and did not `before`. */
export async function findBreakage(
  runner: SqlRunner,
  code: string,
  before: CategoryRules,
  now: CategoryRules,
): Promise<Breakage> {
  const added = now.of(code).filter((rule) => !before.binds(code, rule));
  const breakage: Breakage = { count: 0, skus: [] };
  if (added.length === 0) return breakage;
  for await (const { sku } of storedViolations(
    runner,
    await codesUnder(runner, 'category', code),
    () => added,
  )) {
    breakage.count++;
    if (breakage.skus.length < LISTED_SKUS) breakage.skus.push(sku);
  }
  return breakage;
}
