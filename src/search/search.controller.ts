import { CatalogController } from '../http/catalog-controller.js';
import { JsonBody } from '../http/json-body.js';
import { Operation } from '../http/operation.js';
import { UrlParameters } from '../http/url-parameters.js';
import { Parameters } from '../json/parameters.js';
import { parseUrlQuery } from './query/url-query.js';
import type { SearchBody } from './search-body.js';
import { SEARCH, SEARCH_PARAMETERS, SEARCH_RESULT } from './search.openapi.js';
import { SearchService, type SearchResult } from './search.service.js';

@CatalogController('Search')
export class SearchController {
  constructor(private readonly searches: SearchService) {}

  @Operation('POST /search', {
    id: 'search',
    role: 'read',
    summary: 'Filter, sort and facet the products',
    body: SEARCH,
    bodyIsOptional: true,
    answers: { 200: SEARCH_RESULT },
    errors: [404],
  })
  search(@JsonBody() body: SearchBody | undefined): Promise<SearchResult> {
    return this.searches.search(body);
  }

  @Operation('GET /products', {
    id: 'listProducts',
    role: 'read',
    summary: 'The same search, in a URL',
    description:
      'Also takes conditions such as `properties.color=black`, `properties.price[gte]=50` and `name[contains]=oak`.',
    parameters: SEARCH_PARAMETERS,
    checksParameters: true,
    answers: { 200: SEARCH_RESULT },
    errors: [404],
  })
  list(@UrlParameters() parameters: Parameters): Promise<SearchResult> {
    return this.searches.run(parseUrlQuery(parameters));
  }
}
