import type { Session } from '../database/session.js';
import { queryRow, sql, type Sql, type SqlRunner } from '../database/sql.js';
import { diff, type Difference } from '../json/diff.js';
import { isJsonObject, type JsonObject } from '../json/json.js';
import { CONTENT_FIELDS } from '../query/product-fields.js';
import type { ChangedProduct } from './changesets.schema.js';
import { contentInHistory, contentOfRow, netEdges, netProducts } from './net-changes.sql.js';

/** A list of differences ends early past this size, since a product may have megabytes. */
export const MAX_LISTED_CHARS = 8 * 1024 ** 2;

interface ChangedRow {
  id: number;
  change: ChangedProduct['change'];
  before: JsonObject | null;
  after: JsonObject | null;
}

/** The products of a changeset with their differences, in the order of their ids. */
export async function* changedProducts(
  session: Session,
  changeset: string,
  page?: { afterId: number; take: number },
): AsyncGenerator<{ id: number; product: ChangedProduct }> {
  const condition = page && sql`"productId" > ${page.afterId}::bigint`;
  const limit: Sql = sql`${page?.take ?? null}::int`;
  const query = sql`
    SELECT id, change, ${contentInHistory(sql`net.before`)} AS before,
      coalesce(
        (SELECT ${contentOfRow(sql`product`)} FROM "Product" product
          WHERE id = net.id AND version = net.after),
        ${contentInHistory(sql`net.after`)}) AS after
    FROM (SELECT * FROM ${netProducts(changeset, condition)} net ORDER BY id LIMIT ${limit}) net`;

  for await (const rows of session.batches<ChangedRow>(query)) {
    for (const row of rows) {
      const sku = (row.after ?? row.before)?.sku ?? (await loggedSku(session, changeset, row.id));
      yield {
        id: row.id,
        product: { sku: sku as string, change: row.change, diff: differencesOf(row) },
      };
    }
  }
}

/** For a product whose versions an earlier release deleted with it. */
async function loggedSku(runner: SqlRunner, changeset: string, id: number): Promise<string> {
  const { sku } = await queryRow<{ sku: string }>(
    runner,
    sql`SELECT sku FROM "ProductChange"
      WHERE changeset = ${changeset}::bigint AND "productId" = ${id} ORDER BY seq DESC LIMIT 1`,
  );
  return sku;
}

function differencesOf({ change, before, after }: ChangedRow): Difference[] {
  if (change !== 'updated') return diff(filledFields(before), filledFields(after));
  if (!before || !after) return [];
  return [...CONTENT_FIELDS, 'propertiesNull'].flatMap((field) => {
    const [from, to] = [before[field], after[field]];
    if (field === 'propertiesNull') return from && to ? diff(from, to, `/${field}`) : [];
    // Keys that come or go are named one by one, also where there were no properties at all.
    const byKey = field === 'properties' ? diff(from ?? {}, to ?? {}, `/${field}`) : [];
    return byKey.length > 0 ? byKey : diff(from, to, `/${field}`);
  });
}

/** A product that comes or goes is shown by the fields that hold something. */
function filledFields(content: JsonObject | null): JsonObject {
  const filled: JsonObject = {};
  for (const field of content ? CONTENT_FIELDS : []) {
    const value = content?.[field] ?? null;
    const isEmpty =
      (isJsonObject(value) || Array.isArray(value)) && Object.keys(value).length === 0;
    if (value !== null && !isEmpty && field !== 'sku') filled[field] = value;
  }
  return filled;
}

/** As a member that is left out if no edge changed. */
export async function countEdges(
  runner: SqlRunner,
  changeset: string,
): Promise<{ relationships?: number }> {
  const query = sql`SELECT count(*)::int FROM ${netEdges(changeset)} net`;
  const { count } = await queryRow<{ count: number }>(runner, query);
  return count > 0 ? { relationships: count } : {};
}
