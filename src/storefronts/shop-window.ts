import type { Json } from '../json/json.js';
import { LIMITS } from '../limits.js';
import { invalid, Problem } from '../problem.js';
import { toQuery } from '../query/parse-query.js';
import type { Query } from '../query/query.js';
import { searchSchema } from '../query/search.schema.js';
import { localeChain } from '../query/seen-view.js';
import type { View } from '../query/view.js';
import { parseWith } from '../validation/parse-with.js';
import { checkForStranger, checkSearch, passesOf } from './check-search.js';
import type { Views } from './definitions.js';
import type { Storefront } from './storefront.schema.js';

/** A storefront as one request sees it. */
export class ShopWindow {
  private passes = 0;

  constructor(
    readonly storefront: Storefront,
    private readonly views: Views,
    /** Someone without a key, at a public storefront. */
    readonly isStranger: boolean,
  ) {}

  /** The view in one of the storefront's locales, by default the first. */
  viewIn(locale: string | undefined, pointer = '/locale'): View {
    if (locale === undefined) return this.views[0];
    const [wanted] = localeChain(locale);
    const view = this.views.find(({ locales }) => locales[0] === wanted);
    if (view) return view;
    const listed = this.storefront.locales.join(', ') || 'it lists none';
    throw invalid(pointer, `must be one of this storefront's locales: ${listed}`);
  }

  /** Checks the body of a search. All the searches of one request share a stranger's limit. */
  parse(json: Json | undefined = {}): Query {
    const body = parseWith(searchSchema, json);
    const view = this.viewIn(body.locale);
    const query = toQuery({ groupVariants: true, ...body, match: 'best' }, view);
    checkSearch(body, view.storefront?.keys ?? new Set());
    if (!this.isStranger) return query;

    checkForStranger(query);
    this.passes += passesOf(query);
    if (this.passes <= LIMITS.strangerPasses) return query;
    throw new Problem(
      'limit_exceeded',
      `Without a key, a request may have ${LIMITS.strangerPasses} searches, conditions and ` +
        'facets in all. Send fewer.',
    );
  }
}
