import { Prisma } from '../../database/generated/client.js';
import { sql, type Sql } from '../../database/sql.js';
import type { BestMatches } from '../query.js';
import type { View } from '../view.js';
import type { ResolvedQuery, Words } from './resolve-filter.js';
import { withVariants } from './variants.sql.js';

/** Words hold only letters and digits, so quoting them takes no escapes. */
function termsOf(words: readonly string[], weight: '' | 'A'): string[] {
  return words.map((word, index) => {
    const isPrefix = index === words.length - 1;
    const labels = (isPrefix ? '*' : '') + weight;
    return labels ? `'${word}':${labels}` : `'${word}'`;
  });
}

const tsquery = (words: readonly string[], weight: '' | 'A'): Sql =>
  sql`${termsOf(words, weight).join(' & ')}::tsquery`;

/** The conditions on a row called `product` that stand for `q`, in either kind of match. */
export function textConditions({ view, words, best }: ResolvedQuery): Sql[] {
  if (best) return [sql`product.id = ANY (${intArray(best.ids)})`];
  return words ? [wordsSql(words, view)] : [];
}

/** Lower is better. */
export function relevanceSql({ view, words, best }: ResolvedQuery): Sql {
  if (best) return rankSql(best);
  return words ? wordsRelevanceSql(words, view) : sql`0::int`;
}

/** As one text, which is far quicker to send than a parameter of a million elements. */
const intArray = (values: Int32Array): Sql => sql`${`{${values.join()}}`}::int[]`;

/** With the ids in ascending order, `width_bucket` finds a place among them by binary search. */
function rankSql({ ids, ranks }: BestMatches): Sql {
  if (!ranks) return sql`0::int`;
  const order = ids.map((_, at) => at).sort((a, b) => ids[a]! - ids[b]!);
  const sorted = (values: Int32Array): Sql => intArray(order.map((at) => values[at]!));
  return sql`(${sorted(ranks)})[width_bucket(product.id, ${sorted(ids)})]`;
}

/** Whether it is one of `seenView`, whose words are worked out for each search. */
const isSeenView = (view: View): boolean => view.inherits || view.locales.length > 0;

function wordsSql({ text, words }: Words, view: View): Sql {
  if (words.length === 0) return sql`product.sku = ${text}`;
  // The mark '!' is on the rare product whose words do not fit a tsvector.
  const hasAll = sql`(
    product.words @@ ${tsquery(words, '')}
    OR product.words @@ '''!'''::tsquery AND shelfmark_has_words(
      product.sku, product.name, product.description, product.properties, ${words}::text[])
  )`;
  if (!isSeenView(view)) return hasAll;
  return sql`CASE WHEN product."ownWords" @@ ${tsquery(words, '')} THEN TRUE ELSE ${hasAll} END`;
}

function wordsRelevanceSql({ text, words }: Words, view: View): Sql {
  const weighted = isSeenView(view) ? sql`product."ownWords"` : sql`product.words`;
  const areInName = words.length === 0 ? sql`FALSE` : sql`${weighted} @@ ${tsquery(words, 'A')}`;
  return sql`CASE
    WHEN product.sku = ${text} THEN 0
    WHEN length(product.sku) = length(${text}::text)
      AND lower(product.sku) = lower(${text}::text) THEN 1
    WHEN ${areInName} THEN 2
    ELSE 3
  END`;
}

/** More words would narrow a scan little further, and each costs a pass over its matches. */
const MAX_NARROWING_WORDS = 3;

/**
 * Conditions that change no result, but let a scan of a view use the index of stored words. Every
 * word that a view shows is among the stored words of the product or of one of its parents, since
 * those include all translations. The ids are gathered into an array first, or the planner might
 * work out the words of every product before it looks at them.
 */
export function narrowingConditions({ view, words }: ResolvedQuery): Sql[] {
  if (!words?.words.length || !isSeenView(view)) return [];
  const terms = termsOf(words.words, '').slice(0, MAX_NARROWING_WORDS);
  const candidates = terms.map((term) => {
    const holders = sql`SELECT id FROM "Product" WHERE words @@ ${`${term} | '!'`}::tsquery`;
    return view.inherits ? withVariants(holders) : holders;
  });
  return [sql`product.id = ANY (ARRAY(${Prisma.join(candidates, ' INTERSECT ')}))`];
}

/** Whether each word of `q` starts a word of a `jsonb` scalar. */
export function hasWordsStarting(value: Sql, q: string): Sql {
  const text = sql`CASE WHEN jsonb_typeof(${value}) = 'number'
    THEN trim_scale(${value}::numeric)::text ELSE ${value} #>> '{}' END`;
  return sql`NOT EXISTS (
    SELECT FROM unnest(shelfmark_words(${q})) sought WHERE NOT EXISTS (
      SELECT FROM unnest(shelfmark_words(${text})) word WHERE starts_with(word, sought)
    )
  )`;
}
