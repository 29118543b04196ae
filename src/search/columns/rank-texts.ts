import { queryRow, sql, type SqlRunner } from '../../database/sql.js';
import type { Dictionary } from './dictionary.js';

const MAX_RANKED_TEXTS = 200_000;

/** Whether `rankTexts` can make the column sortable. */
export const canRank = (dictionary: Dictionary): boolean =>
  !dictionary.hasContainers && dictionary.texts.length <= MAX_RANKED_TEXTS;

/**
 * Only PostgreSQL knows its collation, so it is asked to sort the dictionary's strings. Each string
 * then gets its rank as its number, and sorting by the column compares nothing but numbers.
 */
export async function rankTexts(runner: SqlRunner, dictionary: Dictionary): Promise<void> {
  // A copy, since a catch-up may add strings while PostgreSQL sorts. Those stay unranked.
  const texts = [...dictionary.texts];
  const query = sql`
    SELECT json_agg(place - 1 ORDER BY text) AS "sortedIndexes"
    FROM json_array_elements_text(${JSON.stringify(texts)}::json)
      WITH ORDINALITY given (text, place)`;
  const { sortedIndexes } = await queryRow<{ sortedIndexes: number[] | null }>(runner, query);
  sortedIndexes?.forEach((index, rank) => {
    const code = dictionary.find(texts[index]!)!;
    dictionary.numbers[code] = rank;
  });
  dictionary.rankedTexts = texts.length;
}
