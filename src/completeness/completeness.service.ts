import { Injectable } from '@nestjs/common';
import { readRecommendations } from '../query/recommended.js';
import { Database } from '../database/database.js';
import { queryRow } from '../database/sql.js';
import { codesUnder } from '../database/tree.sql.js';
import { invalid } from '../problem.js';
import { localeSchema } from '../query/search.schema.js';
import { localeChain } from '../query/seen-view.js';
import { requireStoredView, type ReadContext } from '../query/view.js';
import { parseWith } from '../validation/parse-with.js';
import type { Completeness, CompletenessRequest } from './completeness.dto.js';
import { countsSql, type Counts } from './completeness.sql.js';

@Injectable()
export class CompletenessService {
  constructor(private readonly database: Database) {}

  /** How many offers have what their categories recommend, with what they inherit. */
  async report(
    { category, locale }: CompletenessRequest = {},
    context: ReadContext = {},
  ): Promise<Completeness> {
    requireStoredView(context, 'The report on completeness');
    const locales =
      locale === undefined ? [] : localeChain(parseWith(localeSchema, locale, '/locale'));

    return this.database.read(async (tx) => {
      const within =
        category === undefined ? undefined : await codesUnder(tx, 'category', category.trim());
      if (within?.length === 0) throw invalid('/category', 'names no category');
      const recommendations = await readRecommendations(tx);
      const counts = await queryRow<Counts>(tx, countsSql(recommendations, within, locales));
      const missing = counts.missing.map(([index, count]) => ({
        pointer: recommendations[index]!.pointer,
        count,
      }));
      return { ...counts, missing };
    }, context.signal);
  }
}
