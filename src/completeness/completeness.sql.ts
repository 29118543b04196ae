import type { Recommendation } from '../query/recommended.js';
import { commaList, constant, identifier, sql, sqlAnd, type Sql } from '../database/sql.js';
import { IS_DEEP, namedColumns, OWN_WITH_PARENT, seenColumns } from '../query/seen-view.js';
import { filledSql, isFilled } from '../query/sql/filled.sql.js';

export interface Counts {
  total: number;
  complete: number;
  /** The index of a recommendation and the offers that lack it, the highest count first. */
  missing: [number, number][];
}

/**
 * Gives one row of `Counts`, in one pass over the offers. Each offer gets the list of the
 * recommendations that it lacks. Most offers share their list with many others, so the lists are
 * counted first and only then taken apart. OFFSET 0 works out what an offer inherits just once.
 */
export function countsSql(
  recommendations: readonly Recommendation[],
  within: readonly string[] | undefined,
  locales: readonly string[],
): Sql {
  const columns = seenColumns(true, locales);
  if (locales.length > 0) {
    columns.name = translationOf('name', locales);
    columns.description = translationOf('description', locales);
  }

  const conditions = [sql`NOT EXISTS (SELECT FROM "Product" WHERE parent = own.sku)`];
  if (within) conditions.push(sql`${columns.category} = ANY (${within}::text[])`);
  const indexesIfLacking = recommendations.map(
    ({ categories, filled }, index) => sql`CASE
      WHEN product.category = ANY (${categories}::text[]) AND NOT ${filledSql(filled)}
      THEN ${constant(index)}
    END`,
  );
  const indexes = commaList([constant(null), ...indexesIfLacking]);
  return sql`
    WITH lists AS (
      SELECT array_remove(ARRAY[${indexes}], NULL) AS lacks, count(*) AS offers
      FROM (
        SELECT ${namedColumns(columns)} FROM ${OWN_WITH_PARENT} WHERE ${sqlAnd(conditions)} OFFSET 0
      ) product
      GROUP BY 1
    ), missing AS (
      SELECT index, sum(offers) AS offers FROM lists, unnest(lacks) index GROUP BY index
    )
    SELECT coalesce(sum(offers), 0)::int AS total,
      coalesce(sum(offers) FILTER (WHERE lacks = '{}'), 0)::int AS complete,
      (
        SELECT coalesce(json_agg(json_build_array(index, offers) ORDER BY offers DESC, index), '[]')
        FROM missing
      ) AS missing
    FROM lists`;
}

/**
 * A translation of the field that applies to a row of `OWN_WITH_PARENT`, or NULL. Comparing the
 * texts with and without the locale would not tell, since a name may be the same in both languages.
 *
 * As in `shelfmark_seen`, a parent's translation applies if the parent has the same text. That
 * function is slow, so it is called only for a product with more than one parent above it.
 */
function translationOf(field: 'name' | 'description', locales: readonly string[]): Sql {
  const name = identifier(field);
  const heldBy = (properties: Sql): Sql => sql`(
    SELECT language.value ->> ${field}::text
    FROM jsonb_each(CASE WHEN jsonb_typeof(${properties} -> 'translations') = 'object'
      THEN ${properties} -> 'translations' END) language
    WHERE translate(lower(language.key COLLATE "C"), '_', '-') = ANY (${locales}::text[])
      AND jsonb_typeof(language.value -> ${field}::text) = 'string'
      AND ${isFilled(sql`(language.value -> ${field}::text)`)}
    LIMIT 1
  )`;
  const untranslated = (id: Sql): Sql =>
    sql`coalesce((shelfmark_seen(${id}, TRUE, '{}')).${name}, '')`;

  return sql`coalesce(${heldBy(sql`own.properties`)}, CASE
    WHEN ${IS_DEEP} THEN (
      SELECT min(${heldBy(sql`above.properties`)}) FROM unnest(shelfmark_lineage(parent.id)) above
      WHERE above.properties ? 'translations'
        AND ${untranslated(sql`above.id`)} = ${untranslated(sql`own.id`)}
    )
    WHEN coalesce(own.${name}, '') IN ('', parent.${name}) THEN ${heldBy(sql`parent.properties`)}
  END)`;
}
