import { CatalogController } from '../http/catalog-controller.js';
import { ClientLeft } from '../http/exchange.js';
import { JsonBody } from '../http/json-body.js';
import { Operation } from '../http/operation.js';
import { sendAnswer } from '../http/send-answer.js';
import { UrlParameters } from '../http/url-parameters.js';
import type { Json } from '../json/json.js';
import { Parameters } from '../http/parameters.js';
import { parseQuery } from '../query/parse-query.js';
import { parseUrlQuery } from './url-query.js';
import { SEARCH, SEARCH_PARAMETERS, SEARCH_RESULT } from './search.openapi.js';
import { SearchService } from './search.service.js';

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
  search(@JsonBody() body: Json | undefined, @ClientLeft() signal: AbortSignal): Promise<object> {
    const query = parseQuery(body);
    return sendAnswer(signal, (reader) => this.searches.searchWith(query, reader));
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
  list(
    @UrlParameters() parameters: Parameters,
    @ClientLeft() signal: AbortSignal,
  ): Promise<object> {
    const query = parseUrlQuery(parameters);
    return sendAnswer(signal, (reader) => this.searches.searchWith(query, reader));
  }
}
