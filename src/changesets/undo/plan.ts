// An undo works from two temporary tables, so that its size costs no memory here.
//
// `undone` has a row for each product. `change` is what the changeset did to it, `shownSku` is what
// it is called now or was called last, and the columns of a product hold what it is to be again.
// `undone_edge` has a row for each edge that is not yet as it was. In both, `obstacle` says why a
// row cannot be put back, and `code` is the error for that.

import type { Session } from '../../database/session.js';
import { commaList, identifier, sql } from '../../database/sql.js';
import { CONTENT_FIELDS } from '../../query/product-fields.js';
import { contentInHistory, contentOfRow, netEdges, netProducts } from '../net-changes.sql.js';

const OLD_VALUES = CONTENT_FIELDS.map((field) =>
  field === 'properties'
    ? sql`CASE WHEN old."propertiesNull" = 'JsonNull' THEN 'null' ELSE old.properties END
        AS properties`
    : sql`old.${identifier(field)}`,
);

/** Locks the products, and then sets each against what the changeset left. */
export async function planProducts(
  session: Session,
  changeset: string,
  ids: number[] | undefined,
): Promise<void> {
  const isChosen = ids && sql`"productId" = ANY (${ids}::int[])`;
  await session.execute(
    sql`CREATE TEMPORARY TABLE net AS SELECT * FROM ${netProducts(changeset, isChosen)} net`,
  );
  await session.execute(sql`ANALYZE net`);
  // This kind of lock also keeps a product that is to go from gaining a variant or an edge.
  await session.execute(sql`
    SELECT count(*) FROM (
      SELECT FROM "Product" product JOIN net USING (id) ORDER BY id FOR UPDATE OF product
    ) locked`);

  await session.execute(sql`
    CREATE TEMPORARY TABLE undone AS
    SELECT net.id, change, ${commaList(OLD_VALUES)}, old."createdAt",
      coalesce(present.sku, old.sku, (
        SELECT sku FROM "ProductChange" WHERE "productId" = net.id ORDER BY seq DESC LIMIT 1
      )) AS "shownSku",
      present.sku <> old.sku AS "isRenamed",
      net.before IS NOT NULL AND old.id IS NULL AS "isLost",
      CASE
        WHEN change = 'deleted' THEN CASE WHEN present.id IS NOT NULL THEN 'is back already' END
        WHEN present.id IS NULL THEN 'has been deleted since'
        WHEN present.version = net.after THEN NULL
        WHEN ${contentOfRow(sql`present`)} IS DISTINCT FROM ${contentInHistory(sql`net.after`)}
          THEN 'has been changed since'
      END AS obstacle,
      'undo_conflict' AS code
    FROM net
    LEFT JOIN "Product" present USING (id)
    LEFT JOIN "ProductVersion" history ON "productId" = net.id AND history.version = net.before
    LEFT JOIN LATERAL jsonb_populate_record(NULL::"Product", history.product) old ON TRUE`);
  await session.execute(sql`ALTER TABLE undone ADD PRIMARY KEY (id)`);
  await session.execute(sql`ANALYZE undone (id, change, sku, parent, obstacle, "isRenamed")`);
}

/** With `ids`, it takes the edges that have one of those products at an end. */
export async function planEdges(
  session: Session,
  changeset: string,
  ids: number[] | undefined,
): Promise<void> {
  const isChosen = ids
    ? sql`"sourceId" = ANY (${ids}::int[]) OR "targetId" = ANY (${ids}::int[])`
    : sql`TRUE`;
  await session.execute(sql`
    CREATE TEMPORARY TABLE net_edge AS SELECT * FROM ${netEdges(changeset)} net WHERE ${isChosen}`);
  await session.execute(sql`ANALYZE net_edge`);
  await session.execute(sql`
    SELECT count(*) FROM (
      SELECT FROM "Relationship" edge JOIN net_edge USING ("sourceId", type, "targetId")
      FOR UPDATE OF edge
    ) locked`);

  await session.execute(sql`
    CREATE TEMPORARY TABLE undone_edge AS
    SELECT "sourceId", type, "targetId", existed, "isThere", before AS properties,
      CASE WHEN NOT "isAsLeft" THEN format('has a %s edge that has been changed since', type) END
        AS obstacle
    FROM net_edge net LEFT JOIN "Relationship" present USING ("sourceId", type, "targetId"),
      LATERAL (SELECT present.type IS NOT NULL AS "isThere") presence,
      LATERAL (SELECT
        "isThere" = net.exists AND (NOT "isThere" OR properties IS NOT DISTINCT FROM after)
          AS "isAsLeft",
        "isThere" = existed AND (NOT "isThere" OR properties IS NOT DISTINCT FROM before)
          AS "isAsItWas"
      ) compared
    WHERE NOT "isAsItWas"`);
  await session.execute(sql`ANALYZE undone_edge`);
}
