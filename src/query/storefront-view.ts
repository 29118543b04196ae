import { createHash } from 'node:crypto';
import { sql, sqlAnd, type Sql } from '../database/sql.js';
import type { JsonCondition } from './filter/filter.js';
import { COMPARISONS } from './filter/operators.js';
import type { ProductField } from './product-fields.js';
import { namedColumns, OWN_WITH_PARENT, seenColumns, seenView, STYLE_ID } from './seen-view.js';
import { filterSql } from './sql/filter.sql.js';
import { jsonAt, jsonConditionSql } from './sql/json-filter.sql.js';
import type { ResolvedFilter } from './sql/resolve-filter.js';
import { withVariants } from './sql/variants.sql.js';
import { viewOf, type View } from './view.js';

/** What a storefront shows. */
export interface StorefrontRules {
  code: string;
  /** All of them must hold for an offer. */
  where: ResolvedFilter[];
  /** The top-level keys of `properties` that exist for shoppers. */
  keys: readonly string[];
  attachments: boolean;
  synonyms: readonly string[][];
}

const fingerprint = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, 22);

const HAS_VARIANTS = sql`EXISTS (SELECT FROM "Product" variant WHERE variant.parent = own.sku)`;

/**
 * The products that a storefront shows, with what they inherit, in a language, and without their
 * hidden keys and attachments. It has no `words`, since a storefront always searches by best match.
 *
 * An offer is shown if it passes. A product with variants is shown if a shown offer is below it.
 */
export function storefrontView(rules: StorefrontRules, locales: readonly string[]): View {
  const passes = passesSql(rules.where);
  const hasShownOffer = sql`EXISTS (
    SELECT FROM ${withVariants(sql`SELECT own.id`)} below WHERE EXISTS (
      SELECT FROM ${JUDGED} WHERE own.id = below.id AND NOT ${HAS_VARIANTS} AND ${passes} OFFSET 0
    )
  )`;

  const seen = seenColumns(true, locales);
  const shown: Record<ProductField, Sql> = {
    ...seen,
    media: rules.attachments ? seen.media : IMAGES,
    properties: sql`(
      SELECT coalesce(jsonb_object_agg(key, value), '{}') FROM jsonb_each(${seen.properties})
      WHERE key = ANY (${rules.keys}::text[])
    )`,
  };
  const select = sql`
    SELECT ${namedColumns(shown)}, ${STYLE_ID} AS "styleId" FROM ${JUDGED}
    WHERE CASE WHEN ${HAS_VARIANTS} THEN ${hasShownOffer} ELSE ${passes} END`;

  const whereKey = fingerprint(rules.where);
  const key = fingerprint([whereKey, rules.keys]);
  return {
    ...viewOf(select),
    key: ['storefront', key, rules.attachments, ...locales.slice(0, 1)].join(' '),
    inherits: true,
    locales,
    storefront: {
      code: rules.code,
      key,
      keys: new Set(rules.keys),
      synonyms: rules.synonyms,
      unhidden: seenView(true, locales),
      unchecked: sql`(SELECT ${namedColumns(shown)} FROM ${OWN_WITH_PARENT})`,
      verdicts: {
        key: `passes ${whereKey}`,
        products: sql`(SELECT own.id, ${passes} AS passes FROM ${JUDGED})`,
        locales: [],
      },
    },
  };
}

/** Adds the row `product` that `where` tests: with what it inherits, and in no language. */
const JUDGED = sql`
  ${OWN_WITH_PARENT}, LATERAL (SELECT ${namedColumns(seenColumns(true, []))}) product`;

/** Whether a row of `JUDGED` would be shown if it were an offer. It is never null. */
function passesSql(where: readonly ResolvedFilter[]): Sql {
  const parentsAllow = sql`CASE
    WHEN own.parent IS NULL THEN TRUE
    WHEN parent.parent IS NULL THEN ${parentAllows(where, sql`parent.properties`)}
    ELSE (
      SELECT bool_or(above.parent IS NULL)
        AND bool_and(${parentAllows(where, sql`above.properties`)})
      FROM unnest(shelfmark_lineage(parent.id)) above
    )
  END`;
  return sql`(${sqlAnd([...where.map(filterSql), parentsAllow])} IS TRUE)`;
}

/** A parent that has the path of a binding condition must meet it, so a draft hides its variants. */
function parentAllows(where: readonly ResolvedFilter[], properties: Sql): Sql {
  const tests = where.flatMap(bindingCondition).map(({ condition, isNegated }) => {
    const holds = jsonConditionSql(condition, { json: properties, depth: 1 }, isNegated);
    return sql`(${jsonAt(properties, condition.path)} IS NULL OR ${holds} IS TRUE)`;
  });
  return sqlAnd(tests);
}

/**
 * The part of a top-level filter that binds parents too, if any: a condition on a path, or the NOT
 * of one. Ranges are exempt, since shops give parents a stock or a price of 0.
 */
function bindingCondition(
  filter: ResolvedFilter,
): { condition: JsonCondition; isNegated: boolean }[] {
  const isNegated = filter.kind === 'not';
  let inner = isNegated ? filter.filter : filter;
  if (isNegated && inner.kind === 'and' && inner.filters.length === 1) inner = inner.filters[0]!;
  if (inner.kind !== 'json' || inner.path.length === 0) return [];

  const tests = inner.tests.filter(({ op }) => !COMPARISONS.some((range) => range === op));
  // The NOT of several tests says nothing about any one of them.
  const isExempt = tests.length === 0 || (isNegated && tests.length < inner.tests.length);
  return isExempt ? [] : [{ condition: { ...inner, tests }, isNegated }];
}

const imagesOf = (media: Sql): Sql =>
  sql`nullif(jsonb_path_query_array(${media}, '$[*] ? (@.kind == "image")'), '[]')`;

/** Attachments are gone first, so a variant that has only a download gets its parent's pictures. */
const IMAGES = sql`coalesce(
  ${imagesOf(sql`own.media`)},
  ${imagesOf(sql`parent.media`)},
  CASE WHEN parent.parent IS NOT NULL THEN (
    SELECT ${imagesOf(sql`above.media`)}
    FROM unnest(shelfmark_lineage(parent.id)) WITH ORDINALITY above
    WHERE ${imagesOf(sql`above.media`)} IS NOT NULL ORDER BY ordinality LIMIT 1
  ) END,
  '[]'
)`;
