import type { Recommendation } from '../categories/recommended.js';
import { commaList, constant, identifier, sql, sqlAnd, type Sql } from '../database/sql.js';
import { mayBeTranslated, namedColumns, OWN_WITH_PARENT, seenColumns } from '../query/seen-view.js';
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
  for (const field of locales.length > 0 ? (['name', 'description'] as const) : [])
    columns[field] = sql`CASE WHEN ${isTranslated(field, locales)} THEN ${columns[field]} END`;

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
 * Whether a search in these locales shows a translation of the field, for a row of
 * `OWN_WITH_PARENT`. Comparing the two texts would not tell, since a name may be the same in both
 * languages. As in `shelfmark_seen`, a parent's translation applies if it has the same text.
 */
function isTranslated(field: 'name' | 'description', locales: readonly string[]): Sql {
  const untranslated = (id: Sql): Sql =>
    sql`coalesce((shelfmark_seen(${id}, TRUE, '{}')).${identifier(field)}, '')`;
  const translations = sql`member.properties -> 'translations'`;
  const text = sql`(language.value -> ${field}::text)`;
  return sql`(${mayBeTranslated(true)}) AND EXISTS (
    SELECT FROM unnest(shelfmark_lineage(own.id)) member,
      jsonb_each(CASE WHEN jsonb_typeof(${translations}) = 'object' THEN ${translations} END)
        AS language
    WHERE CASE
      WHEN translate(lower(language.key COLLATE "C"), '_', '-') <> ALL (${locales}::text[])
        THEN FALSE
      WHEN jsonb_typeof(${text}) <> 'string' OR NOT ${isFilled(text)} THEN FALSE
      ELSE member.id = own.id OR ${untranslated(sql`member.id`)} = ${untranslated(sql`own.id`)}
    END
  )`;
}
