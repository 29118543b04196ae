import type { Session } from '../../database/session.js';
import { sql, type SqlRunner } from '../../database/sql.js';
import { parseExactly } from '../../json/exact-json.js';
import { canonicalJson, isJsonObject, type Json, type JsonObject } from '../../json/json.js';
import { withVariants } from '../../query/sql/variants.sql.js';
import type { ExactRow } from './apply-patch.js';
import { patchAll } from './patch-all.js';

/** A slot is what variants follow as a whole: `category`, `collections` or a top-level key. */
const KEY_PREFIX = 'properties.';

/** Undefined stands for a missing key, no category or no collections. */
interface SlotChange {
  slot: string;
  from: string | undefined;
  to: Json | undefined;
}

/**
 * Gives the new values of a patched product to those of its variants, at any depth, that had the
 * old ones. Where the product had no value, so must the variant and all the parents between them,
 * or the new value would hide one that the variant inherits.
 */
export async function followParent(
  session: Session,
  before: ExactRow,
  after: ExactRow,
): Promise<void> {
  const changes = changesBetween(slotsOfRow(before), slotsOfRow(after));
  if (changes.length === 0) return;
  const gained = changes.filter(({ from }) => from === undefined).map(({ slot }) => slot);
  const heldBetween = await slotsHeldByMiddleParents(session, after.sku, gained);

  const family = withVariants(sql`SELECT ${after.id}::int`);
  const variants = sql`product.id = ANY (ARRAY(${family})) AND product.id <> ${after.id}`;
  await patchAll(session, variants, (variant) => {
    const own = slotsOf(variant);
    const inherited = heldBetween.get(variant.parent as string);
    for (const { slot, from, to } of changes) {
      if (comparable(own, slot) === from && !inherited?.has(slot)) setSlot(variant, slot, to);
    }
    return variant;
  });
}

const slotsOfRow = ({ category, collections, properties }: ExactRow): Map<string, Json> =>
  slotsOf({ category, collections, properties: parseExactly(properties ?? 'null') });

function slotsOf({ category, collections, properties }: JsonObject): Map<string, Json> {
  const keys = Object.entries(isJsonObject(properties) ? properties : {});
  const slots = new Map(keys.map(([key, value]) => [KEY_PREFIX + key, value]));
  if (category) slots.set('category', category);
  if (Array.isArray(collections) && collections.length > 0) slots.set('collections', collections);
  return slots;
}

/** Equal values give equal text. The order of collections does not count. */
function comparable(slots: Map<string, Json>, slot: string): string | undefined {
  const value = slots.get(slot);
  if (value === undefined) return undefined;
  return canonicalJson(slot === 'collections' ? (value as string[]).toSorted() : value);
}

function changesBetween(before: Map<string, Json>, after: Map<string, Json>): SlotChange[] {
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((slot) => comparable(before, slot) !== comparable(after, slot))
    .map((slot) => ({ slot, from: comparable(before, slot), to: after.get(slot) }));
}

function setSlot(product: JsonObject, slot: string, value: Json | undefined): void {
  if (slot === 'category') {
    product.category = value ?? null;
  } else if (slot === 'collections') {
    product.collections = value ?? [];
  } else {
    const properties = isJsonObject(product.properties) ? product.properties : {};
    const key = slot.slice(KEY_PREFIX.length);
    if (value === undefined) delete properties[key];
    else properties[key] = value;
    product.properties = properties;
    delete product.propertiesNull;
  }
}

/**
 * By the SKU of each variant that has variants itself, those of the `slots` that it or a parent of
 * it below `root` holds. Collections add up, and so never count. A stored loop ends at `root`.
 */
async function slotsHeldByMiddleParents(
  runner: SqlRunner,
  root: string,
  slots: string[],
): Promise<Map<string, Set<string>>> {
  if (slots.length === 0) return new Map();
  const rows = await runner.query<{ sku: string; held: string[] }>(sql`
    WITH RECURSIVE middle (sku, held) AS (
      SELECT sku, '{}'::text[] FROM "Product" WHERE sku = ${root}
      UNION ALL
      SELECT variant.sku, ARRAY(
        SELECT slot FROM unnest(${slots}::text[]) slot
        WHERE slot = ANY (held)
          OR slot = 'category' AND variant.category IS NOT NULL
          OR starts_with(slot, ${KEY_PREFIX})
            AND variant.properties ? substr(slot, ${KEY_PREFIX.length + 1}::int))
      FROM middle, LATERAL (SELECT * FROM "Product" WHERE parent = middle.sku OFFSET 0) variant
      WHERE variant.sku <> ${root} AND EXISTS (SELECT FROM "Product" WHERE parent = variant.sku)
    )
    SELECT sku, held FROM middle WHERE held <> '{}'`);
  return new Map(rows.map(({ sku, held }) => [sku, new Set(held)]));
}
