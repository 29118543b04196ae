// What a changeset did in the end, however many statements it took.

import { commaList, identifier, sql, type Sql } from '../database/sql.js';
import { CONTENT_FIELDS } from '../query/product-fields.js';

/**
 * A row for each product: its `id`, its `change`, and the versions `before` and
 * `after`, which are null where it did not exist. Versions only rise, so they put a product's log
 * entries in order. One that was created and deleted again has no row.
 */
export const netProducts = (changeset: string, condition = sql`TRUE`): Sql => sql`(
  SELECT id,
    CASE WHEN "isNew" THEN 'created' WHEN "isGone" THEN 'deleted' ELSE 'updated' END AS change,
    CASE WHEN NOT "isNew" THEN before END AS before, CASE WHEN NOT "isGone" THEN after END AS after
  FROM (
    SELECT "productId" AS id, max(version) AS after,
      min(CASE WHEN change = 'deleted' THEN version ELSE version - 1 END) AS before,
      (min(version) FILTER (WHERE change = 'created') = min(version)) IS TRUE AS "isNew",
      (max(version) FILTER (WHERE change = 'deleted') = max(version)) IS TRUE AS "isGone"
    FROM "ProductChange" WHERE changeset = ${changeset}::bigint AND ${condition} GROUP BY 1
  ) logged
  WHERE NOT ("isNew" AND "isGone")
)`;

/** A row for each edge that differs: whether it `existed` and `exists`, with which properties. */
export const netEdges = (changeset: string): Sql => sql`(
  SELECT * FROM (
    SELECT "sourceId", type, "targetId",
      NOT (array_agg("isAdded" ORDER BY seq))[1] AS existed,
      (array_agg(properties ORDER BY seq))[1] AS before,
      (array_agg("isAdded" ORDER BY seq DESC))[1] AS exists,
      (array_agg(properties ORDER BY seq DESC))[1] AS after
    FROM "RelationshipChange" WHERE changeset = ${changeset}::bigint GROUP BY 1, 2, 3
  ) logged
  WHERE existed <> logged.exists OR (existed AND before IS DISTINCT FROM after)
)`;

const CONTENT_KEYS = [...CONTENT_FIELDS, 'propertiesNull'];

function contentObject(valueOf: (key: string) => Sql): Sql {
  const members = CONTENT_KEYS.map((key) => sql`${key}::text, ${valueOf(key)}`);
  return sql`jsonb_build_object(${commaList(members)})`;
}

/** What a writer decides of a row of `Product`, as JSON. */
export const contentOfRow = (row: Sql): Sql =>
  contentObject((key) => sql`${row}.${identifier(key)}`);

/** The same of a version in the history, for the product `net.id`. Null if it is not there. */
export const contentInHistory = (version: Sql): Sql => sql`(
  SELECT ${contentObject((key) => sql`whole -> ${key}::text`)} FROM (
    -- The concatenation unpacks a large value once, rather than for every key.
    SELECT product || '{}' AS whole FROM "ProductVersion"
    WHERE "productId" = net.id AND version = ${version} OFFSET 0
  ) stored
)`;
