import { sql, type Sql } from '../../database/sql.js';
import type { Words } from './resolve-filter.js';

/**
 * Words hold only letters and digits, so quoting them takes no escapes. The last may be a prefix.
 */
const tsquery = (words: readonly string[], weight: '' | 'A'): Sql => {
  const terms = words.map((word, index) => {
    const isPrefix = index === words.length - 1;
    const labels = (isPrefix ? '*' : '') + weight;
    return labels ? `'${word}':${labels}` : `'${word}'`;
  });
  return sql`${terms.join(' & ')}::tsquery`;
};

export function wordsSql({ text, words }: Words): Sql {
  if (words.length === 0) return sql`product.sku = ${text}`;
  // The mark '!' is on the rare product whose words do not fit a tsvector.
  return sql`(
    product.words @@ ${tsquery(words, '')}
    OR product.words @@ '''!'''::tsquery AND shelfmark_has_words(
      product.sku, product.name, product.description, product.properties, ${words}::text[])
  )`;
}

export const relevanceSql = ({ text, words }: Words): Sql => sql`CASE
  WHEN product.sku = ${text} THEN 0
  WHEN length(product.sku) = length(${text}::text)
    AND lower(product.sku) = lower(${text}::text) THEN 1
  WHEN ${words.length === 0 ? sql`FALSE` : sql`product.words @@ ${tsquery(words, 'A')}`} THEN 2
  ELSE 3
END`;
