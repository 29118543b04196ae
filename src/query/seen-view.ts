import { commaList, identifier, sql, type Sql } from '../database/sql.js';
import { PRODUCT_FIELDS, type ProductField } from './product-fields.js';
import { STORED_VIEW, type View } from './view.js';

/** `de_AT` gives `de-at` and `de`. */
export function localeChain(locale: string): string[] {
  const subtags = locale.toLowerCase().split(/[-_]/);
  return subtags.map((_, dropped) => subtags.slice(0, subtags.length - dropped).join('-'));
}

const objectOf = (properties: Sql): Sql => sql`coalesce(nullif(${properties}, 'null'), '{}')`;
const OWN_PROPERTIES = objectOf(sql`own.properties`);

/** A product that has at most one parent above it, and no translations to apply. */
const PLAIN_INHERITANCE: Partial<Record<ProductField, Sql>> = {
  description: sql`
    coalesce(nullif(own.description, ''), nullif(parent.description, ''), own.description)`,
  category: sql`coalesce(own.category, parent.category)`,
  media: sql`CASE WHEN own.media = '[]' THEN coalesce(parent.media, '[]') ELSE own.media END`,
  properties: sql`${objectOf(sql`parent.properties`)} || ${OWN_PROPERTIES}`,
};

const TRANSLATED: readonly ProductField[] = ['name', 'description', 'properties'];
const INHERITED: readonly ProductField[] = [
  'description',
  'category',
  'collections',
  'media',
  'properties',
];

/** The rows that `seenColumns` refers to, where it inherits. */
export const OWN_WITH_PARENT = sql`
  "Product" own LEFT JOIN "Product" parent ON parent.sku = own.parent`;

export const IS_DEEP = sql`parent.parent IS NOT NULL`;

/** False only where there is surely no translation to apply. */
const mayBeTranslated = (inherits: boolean): Sql =>
  inherits
    ? sql`${IS_DEEP} OR own.properties ? 'translations' OR parent.properties ? 'translations'`
    : sql`own.properties ? 'translations'`;

/**
 * The value of each field, with what the product inherits from its parents, in a language, or both.
 *
 * The database's `shelfmark_seen` defines the result, but costs a few lookups for each product. So
 * the common cases are written out here as plain expressions on the product and its parent, which a
 * scan can join in one pass, and the function is called only for the rest.
 */
export function seenColumns(
  inherits: boolean,
  locales: readonly string[],
): Record<ProductField, Sql> {
  const seen = sql`shelfmark_seen(own.id, ${inherits}::boolean, ${locales}::text[])`;

  const valueOf = (field: ProductField): Sql => {
    const name = identifier(field);
    if (field === 'propertiesNull') return sql`NULL::text`;
    const isInherited = inherits && INHERITED.includes(field);
    const isTranslated = locales.length > 0 && TRANSLATED.includes(field);
    if (!isInherited && !isTranslated) return sql`own.${name}`;
    if (field === 'collections') return collectionsSql(seen);

    const own = field === 'properties' ? OWN_PROPERTIES : sql`own.${name}`;
    const plain = (inherits && PLAIN_INHERITANCE[field]) || own;
    const isHard = isTranslated ? mayBeTranslated(inherits) : IS_DEEP;
    return sql`CASE WHEN ${isHard} THEN (${seen}).${name} ELSE ${plain} END`;
  };
  const entries = PRODUCT_FIELDS.map((field) => [field, valueOf(field)]);
  return Object.fromEntries(entries) as Record<ProductField, Sql>;
}

export const namedColumns = (values: Record<ProductField, Sql>): Sql =>
  commaList(PRODUCT_FIELDS.map((field) => sql`${values[field]} AS ${identifier(field)}`));

/**
 * The view of `seenColumns`. It has two more columns. "ownWords" holds some of the `words`, those
 * of the name among them, and is cheap for a variant. A view that inherits also has "styleId".
 */
export function seenView(inherits: boolean, locales: readonly string[]): View {
  if (!inherits && locales.length === 0) return STORED_VIEW;
  const key = [inherits ? 'inherited' : 'own', ...locales.slice(0, 1)].join(' ');
  const view = keptViews.get(key) ?? makeView(key, inherits, locales);
  if (keptViews.size >= MAX_KEPT_VIEWS) keptViews.clear();
  keptViews.set(key, view);
  return view;
}

const MAX_KEPT_VIEWS = 100;
const keptViews = new Map<string, View>();

function makeView(key: string, inherits: boolean, locales: readonly string[]): View {
  const hasLocale = locales.length > 0;
  const values = seenColumns(inherits, locales);
  const texts = commaList(TRANSLATED.map((field) => values[field]));
  const words = sql`shelfmark_search_vector(own.sku, ${texts})`;
  const isTranslated = hasLocale ? mayBeTranslated(inherits) : sql`FALSE`;
  const hasParent = inherits ? sql`own.parent IS NOT NULL` : sql`FALSE`;
  const columns = [
    namedColumns(values),
    sql`CASE WHEN ${hasParent} OR ${isTranslated} THEN ${words} ELSE own.words END AS words`,
    sql`CASE WHEN ${isTranslated} THEN ${words} ELSE own.words END AS "ownWords"`,
    ...(inherits ? [sql`${STYLE_ID} AS "styleId"`] : []),
  ];
  const from = inherits ? OWN_WITH_PARENT : sql`"Product" own`;
  return {
    key,
    inherits,
    locales,
    products: sql`(SELECT ${commaList(columns)} FROM ${from})`,
    relationships: STORED_VIEW.relationships,
  };
}

const collectionsSql = (seen: Sql): Sql => sql`CASE
  WHEN ${IS_DEEP} THEN (${seen}).collections
  WHEN parent.id IS NULL OR parent.collections <@ own.collections THEN own.collections
  WHEN own.collections = '{}' THEN parent.collections
  ELSE (${seen}).collections
END`;

export const STYLE_ID = sql`CASE
  WHEN own.parent IS NULL THEN own.id
  WHEN parent.parent IS NULL THEN parent.id
  ELSE shelfmark_style(own.id)
END`;
