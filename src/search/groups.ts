import type { Listing } from '../database/listing.js';
import type { RowReader } from '../database/row-reader.js';
import { commaList, identifier, sql, type Sql, type SqlRunner } from '../database/sql.js';
import type { JsonObject } from '../json/json.js';
import { toProduct, type ProductRow } from '../query/product-row.js';
import type { Position, Query as WholeQuery, Summary } from '../query/query.js';
import { PROPERTIES } from '../query/sql/filter.sql.js';
import { arrayElements, jsonAt } from '../query/sql/json-filter.sql.js';
import { onlySelected, productListing, productListingOf } from '../query/sql/product-listing.js';
import { itemOf, type Hit } from './engine.js';

type Query = Pick<WholeQuery, 'view' | 'grouping' | 'take' | 'select' | 'highlight' | 'best'>;

/** A style on a page, as an engine has found it. */
export interface Group {
  styleId: number;
  bestId: number;
  /** Its matching offers. */
  offerIds: number[];
  position: Position | null;
}

const MAX_SUMMARY_VALUES = 50;

type GroupRow = ProductRow & { summaries?: JsonObject[] | null; isCurrent: boolean };

/**
 * Reads the styles of a page, their best offers and their summaries, in one statement. Undefined if
 * one of them is gone, or if the condition `isCurrent` does not hold for that statement.
 */
export async function readGroups<Stored>(
  runner: SqlRunner,
  groups: readonly Group[],
  query: Query,
  reader: RowReader<Stored>,
  isCurrent: Sql = sql`TRUE`,
): Promise<Hit<Stored>[] | undefined> {
  const shown = groups.slice(0, query.take);
  if (shown.length === 0) return [];
  const summaries = query.grouping?.summaries ?? [];

  // The rows come in pairs: a style, and then its best offer, which carries the summaries.
  let style: JsonObject = {};
  const hits: Hit<Stored>[] = [];
  await reader.read(runner, groupsListing(shown, query, isCurrent), (row: GroupRow, index) => {
    const { styleId, bestId, offerIds, position } = shown[Math.floor(index / 2)] as Group;
    const isStyle = index % 2 === 0;
    if (!row.isCurrent || row.id !== (isStyle ? styleId : bestId)) return;
    const item = itemOf(toProduct(row), query);
    if (isStyle) {
      style = item;
      return;
    }
    const named = summaries.map(({ name }, at) => [name, row.summaries?.[at]]);
    const summary = Object.fromEntries(named) as JsonObject;
    const group = { count: offerIds.length, best: item, ...(named.length > 0 && { summary }) };
    const product = reader.keepDerived({ ...style, group });
    hits.push({ product, position: position ?? undefined });
  });
  if (hits.length < shown.length) return undefined;
  // The group to spare only says that another page follows.
  return groups.length > shown.length ? [...hits, { product: {} }] : hits;
}

function groupsListing(groups: readonly Group[], query: Query, isCurrent: Sql): Listing {
  const ids = groups.flatMap(({ styleId, bestId }) => [styleId, bestId]);
  const products = onlySelected(query.view, query.select);
  const check = sql`${isCurrent} AS "isCurrent"`;
  if (!query.grouping?.summaries.length) return productListingOf(products, ids, [check]);

  const {
    rows,
    longJson = [],
    longText,
  } = productListing(products, sql`${ids}::int[]`, ids.length, [
    sql`CASE WHEN page.place % 2 = 0 THEN ${summariesSql(groups, query)} END AS summaries`,
    check,
  ]);
  return { rows, longJson: [...longJson, 'summaries'], longText };
}

/** A JSON array with one entry for each summary, for the group of the row at `page.place`. */
function summariesSql(groups: readonly Group[], { view, grouping }: Query): Sql {
  const summaries = grouping?.summaries ?? [];
  const offerIds = groups.map((group) => `{${group.offerIds.join()}}`);
  const values = summaries.map(
    ({ path }: Summary, index) => sql`${jsonAt(PROPERTIES, path)} AS ${valueName(index)}`,
  );
  return sql`(
    WITH offer AS MATERIALIZED (
      SELECT ${commaList(values)}
      FROM unnest((${offerIds}::text[])[page.place / 2]::int[]) chosen (id), LATERAL (
        SELECT * FROM ${view.products} product WHERE product.id = chosen.id OFFSET 0
      ) product
    )
    SELECT jsonb_build_array(${commaList(summaries.map((_, index) => summarySql(index)))})
  )`;
}

const valueName = (index: number): Sql => identifier(`value_${index}`);

function summarySql(index: number): Sql {
  const value = sql`offer.${valueName(index)}`;
  return sql`(
    WITH scalar AS (
      SELECT DISTINCT one FROM offer,
        LATERAL (SELECT ${value} UNION ALL SELECT * FROM ${arrayElements(value)}) opened (one)
      WHERE jsonb_typeof(one) IN ('string', 'number', 'boolean')
    )
    SELECT jsonb_build_object(
      'min', min(one::numeric),
      'max', max(one::numeric),
      'values', ARRAY(SELECT one FROM scalar ORDER BY one LIMIT ${MAX_SUMMARY_VALUES}::int)
    )
    FROM scalar WHERE jsonb_typeof(one) = 'number'
  )`;
}
