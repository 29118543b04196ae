import { databaseProblem } from '../../database/database-errors.js';
import type { Session } from '../../database/session.js';
import { commaList, identifier, sql, type Sql } from '../../database/sql.js';
import { CONTENT_FIELDS } from '../../query/product-fields.js';

const SAME_EDGE = sql`
  (edge."sourceId", edge.type, edge."targetId") = (old."sourceId", old.type, old."targetId")`;

const ALL_COLUMNS = commaList(CONTENT_FIELDS.map(identifier));
const BUT_PARENT = CONTENT_FIELDS.filter((field) => field !== 'parent').map(
  (field) => sql`${identifier(field)} = old.${identifier(field)}`,
);

/**
 * Writes the plan, which must hold no obstacle any more.
 *
 * A unique path index is checked row by row, so it also refuses a value that another product is
 * about to give up. The second try therefore clears the properties first, at the cost of a version.
 */
export async function putBack(session: Session): Promise<void> {
  await session.execute(sql`
    DELETE FROM "Relationship" edge USING undone_edge old WHERE ${SAME_EDGE} AND NOT existed`);

  const metDuplicate = await session.attempt(
    () => putBackProducts(session),
    (error) => databaseProblem(error)?.code === 'duplicate_value' || undefined,
  );
  if (metDuplicate) {
    const differs = sql`product.properties IS DISTINCT FROM old.properties`;
    await revert(session, [sql`properties = NULL`], differs);
    await putBackProducts(session);
  }

  await session.execute(sql`
    UPDATE "Relationship" edge SET properties = old.properties
    FROM undone_edge old WHERE ${SAME_EDGE} AND existed AND "isThere"`);
  // A missing edge has no row to lock. If someone adds it meanwhile, this fails and theirs stays.
  await session.execute(sql`
    INSERT INTO "Relationship" ("sourceId", type, "targetId", properties)
    SELECT "sourceId", type, "targetId", properties FROM undone_edge
    WHERE existed AND NOT "isThere"`);
}

/**
 * The database checks SKUs and parents after each statement, so the order matters. Whatever is to
 * go leaves first, and frees its SKUs. Renames follow, and carry their variants along. Then the
 * other changes are taken back, and the deleted products return. Only now can a variant rejoin a
 * parent that was deleted. A write that changes nothing makes no version, so most products are
 * written once.
 */
async function putBackProducts(session: Session): Promise<void> {
  await deleteCreated(session);
  await renameBack(session);

  const awaitsParent = sql`EXISTS (
    SELECT FROM undone returning_parent
    WHERE returning_parent.change = 'deleted' AND returning_parent.sku = old.parent)`;
  // These leave their present parents first, which may be about to become their variants.
  await revert(session, [...BUT_PARENT, sql`parent = NULL`], awaitsParent);
  await revert(session, [...BUT_PARENT, sql`parent = old.parent`], sql`NOT ${awaitsParent}`);
  await restoreDeleted(session);
  await revert(session, [sql`parent = old.parent`], awaitsParent);
}

/** Updates those of the updated products that meet a condition. Their plan's row is `old`. */
function revert(session: Session, assignments: Sql[], condition: Sql): Promise<number> {
  return session.execute(sql`
    UPDATE "Product" product SET ${commaList(assignments)} FROM undone old
    WHERE old.id = product.id AND old.change = 'updated' AND ${condition}`);
}

async function deleteCreated(session: Session): Promise<void> {
  const hasDoomedParent = sql`
    product.parent IN (SELECT "shownSku" FROM undone WHERE change = 'created')`;
  await revert(session, [sql`parent = NULL`], hasDoomedParent);
  await session.execute(sql`
    DELETE FROM "Product" product USING undone old
    WHERE old.id = product.id AND old.change = 'created'`);
}

/** A product whose present SKU another is to get back first moves out of the way. */
async function renameBack(session: Session): Promise<void> {
  const isInTheWay = sql`product.sku IN (SELECT sku FROM undone WHERE "isRenamed")`;
  await revert(
    session,
    [sql`sku = 'undo-' || gen_random_uuid()`],
    sql`"isRenamed" AND ${isInTheWay}`,
  );
  await revert(session, BUT_PARENT, sql`"isRenamed"`);
}

async function restoreDeleted(session: Session): Promise<void> {
  await session.execute(sql`SELECT set_config('shelfmark.restores', 'on', TRUE)`);
  await session.execute(sql`
    INSERT INTO "Product" (id, "createdAt", version, ${ALL_COLUMNS})
    SELECT id, "createdAt", (SELECT max(version) + 1 FROM "ProductVersion" WHERE "productId" = id),
      ${ALL_COLUMNS}
    FROM undone WHERE change = 'deleted' ORDER BY id`);
}
