import { CategoryRules } from '../../categories/category-rules.js';
import { findViolations, type Candidate } from '../../categories/check-properties.js';
import type { Session } from '../../database/session.js';
import { sql, type Sql } from '../../database/sql.js';
import type { ProblemCode } from '../../problem.js';

/** Sets the obstacle of the products that `found` selects, as an id and a text. */
function mark(session: Session, found: Sql, code: ProblemCode = 'undo_conflict'): Promise<number> {
  return session.execute(sql`
    UPDATE undone SET obstacle = found.obstacle, code = ${code}
    FROM (${found}) found (id, obstacle) WHERE found.id = undone.id AND undone.obstacle IS NULL`);
}

/** The rows that are going to be put back, as far as is known. */
const GOING = sql`(SELECT * FROM undone WHERE obstacle IS NULL)`;
const TO_DELETE = sql`(SELECT * FROM undone WHERE obstacle IS NULL AND change = 'created')`;
const TO_RESTORE = sql`(SELECT * FROM undone WHERE obstacle IS NULL AND change = 'deleted')`;

/**
 * Finds all that stands in the way, besides later changes to the products themselves.
 *
 * One product that stays as it is may hold up another: it keeps a SKU that the other needs, or it
 * is a variant of one that should go. So the checks between products repeat until none is added.
 */
export async function markObstacles(session: Session): Promise<void> {
  await markMissingNodes(session);
  await markViolations(session);
  let marked: number;
  do {
    marked = await markTakenSkus(session);
    marked += await markMissingParents(session);
    marked += await markGains(session);
  } while (marked > 0);
}

async function markMissingNodes(session: Session): Promise<void> {
  await mark(
    session,
    sql`
    SELECT id, format('was in the category "%s", which is gone', category) FROM undone
    WHERE category IS NOT NULL
      AND NOT EXISTS (SELECT FROM "Category" WHERE code = undone.category)`,
  );
  await mark(
    session,
    sql`
    SELECT id, format('was in the collection "%s", which is gone', named)
    FROM undone, unnest(collections) named
    WHERE collections <> '{}' AND NOT EXISTS (SELECT FROM "Collection" WHERE code = named)`,
  );
}

async function markViolations(session: Session): Promise<void> {
  const named = await session.query<{ category: string }>(sql`
    SELECT DISTINCT category FROM ${GOING} going WHERE category IS NOT NULL`);
  const codes = named.map(({ category }) => category);
  const rules = await CategoryRules.lock(session, codes);
  const bound = codes.filter((code) => rules.of(code).length > 0);
  if (bound.length === 0) return;

  const batches = session.batches<Candidate & { id: number; category: string }>(sql`
    SELECT id, sku, category, properties FROM ${GOING} going
    WHERE category = ANY (${bound}::text[])`);
  for await (const rows of batches) {
    const violations = await findViolations(rows, ({ category }) => rules.of(category));
    if (violations.length === 0) continue;
    const ids = violations.map(({ product }) => product.id);
    const texts = violations.map(
      ({ errors: [error] }) =>
        `had a value that the schema now refuses: ${error?.pointer} ${error?.detail}`,
    );
    await mark(
      session,
      sql`SELECT * FROM unnest(${ids}::int[], ${texts}::text[])`,
      'schema_violation',
    );
  }
}

function markTakenSkus(session: Session): Promise<number> {
  const taken = sql`
    SELECT going.id, format('needs the SKU "%s", which another product has taken since', going.sku)
    FROM ${GOING} going JOIN "Product" holder ON holder.sku = going.sku AND holder.id <> going.id
    WHERE (change = 'deleted' OR "isRenamed")
      AND NOT EXISTS (SELECT FROM ${GOING} leaving WHERE leaving.id = holder.id)`;
  return mark(session, taken, 'sku_exists');
}

function markMissingParents(session: Session): Promise<number> {
  return mark(
    session,
    sql`
    SELECT id, format('was a variant of "%s", which is gone or has been renamed', parent)
    FROM ${GOING} variant
    WHERE parent IS NOT NULL
      AND NOT EXISTS (SELECT FROM ${GOING} going WHERE going.sku = variant.parent)
      AND NOT EXISTS (
        SELECT FROM "Product" staying WHERE staying.sku = variant.parent
          AND NOT EXISTS (SELECT FROM ${GOING} going WHERE going.id = staying.id))`,
  );
}

/** A product that the undo would delete must have no variant and no edge that stays. */
async function markGains(session: Session): Promise<number> {
  const withVariants = await mark(
    session,
    sql`
    SELECT doomed.id, format('would be deleted, but has the variant "%s"', variant.sku)
    FROM ${TO_DELETE} doomed JOIN "Product" variant ON variant.parent = doomed."shownSku"
    WHERE NOT EXISTS (SELECT FROM ${GOING} going WHERE going.id = variant.id)`,
  );
  const staying = (end: Sql): Sql => sql`
    SELECT doomed.id, format('would be deleted, but has a %s edge from a later change', type)
    FROM ${TO_DELETE} doomed JOIN "Relationship" edge ON ${end} = doomed.id
    WHERE NOT EXISTS (
      SELECT FROM undone_edge going WHERE NOT existed AND going.obstacle IS NULL
        AND (going."sourceId", going.type, going."targetId")
          = (edge."sourceId", edge.type, edge."targetId"))`;
  const withEdges = sql`${staying(sql`"sourceId"`)} UNION ALL ${staying(sql`"targetId"`)}`;
  return withVariants + (await mark(session, withEdges));
}

/**
 * Call it once the products are settled. The edges of a product that is left alone are left alone
 * too, unless their other end is deleted or returns. An edge cannot return without both its ends.
 * That is an obstacle only where the whole changeset was asked for.
 */
export async function settleEdges(session: Session, isWhole: boolean): Promise<void> {
  const touches = (products: Sql): Sql => sql`(
    EXISTS (SELECT FROM ${products} one WHERE id = "sourceId")
    OR EXISTS (SELECT FROM ${products} one WHERE id = "targetId"))`;
  const isMissing = (end: Sql): Sql => sql`
    NOT EXISTS (SELECT FROM "Product" WHERE id = ${end})
    AND NOT EXISTS (SELECT FROM ${GOING} going WHERE id = ${end})`;
  const lacksEnd = sql`
    existed AND (${isMissing(sql`"sourceId"`)} OR ${isMissing(sql`"targetId"`)})`;
  const leftAlone = sql`(SELECT id FROM undone WHERE obstacle IS NOT NULL)`;

  await session.execute(sql`
    DELETE FROM undone_edge
    WHERE ${touches(leftAlone)} AND NOT ${touches(TO_DELETE)}
      AND (NOT ${touches(TO_RESTORE)} OR (${lacksEnd}))`);
  await session.execute(
    isWhole
      ? sql`UPDATE undone_edge
          SET obstacle = format('had a %s edge to a product that is gone', type)
          WHERE ${lacksEnd}`
      : sql`DELETE FROM undone_edge WHERE ${lacksEnd}`,
  );
}

export interface Obstacle {
  sku: string;
  obstacle: string;
  code: ProblemCode;
  /** Of all obstacles. */
  count: number;
}

/** The first ones. That of an edge goes by one of its ends. */
export function readObstacles(session: Session, limit: number): Promise<Obstacle[]> {
  const skuOf = (end: Sql): Sql => sql`
    (SELECT sku FROM "Product" WHERE id = ${end}),
    (SELECT "shownSku" FROM undone WHERE id = ${end})`;
  return session.query<Obstacle>(sql`
    SELECT coalesce(sku, ${skuOf(sql`"sourceId"`)}, ${skuOf(sql`"targetId"`)}, '?') AS sku,
      obstacle, code, count
    FROM (
      SELECT *, count(*) OVER ()::int FROM (
        SELECT "shownSku" AS sku, id AS "sourceId", id AS "targetId", obstacle, code FROM undone
        UNION ALL
        SELECT NULL, "sourceId", "targetId", obstacle, 'undo_conflict' FROM undone_edge
      ) every
      WHERE obstacle IS NOT NULL
      ORDER BY code = 'undo_conflict' DESC, "sourceId" LIMIT ${limit}::int
    ) first`);
}
