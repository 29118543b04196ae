import { Body, Get, HttpCode, Post } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation, ApiQuery } from '@nestjs/swagger';
import { Requires } from '../http/access.guard.js';
import { ApiProblems, refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import { Context, type RequestContext } from '../http/request-context.js';
import { TakesAnyParameters, UrlParameters } from '../http/request.guard.js';
import { sendAnswer } from '../http/send-answer.js';
import type { Json } from '../json/json.js';
import { parseQuery } from '../query/parse-query.js';
import { searchSchema } from '../query/search.schema.js';
import { SearchParametersDto } from './search-parameters.dto.js';
import { searchResultSchema } from './search-result.js';
import { SearchService } from './search.service.js';
import { parseUrlQuery } from './url-query.js';

@CatalogController('Search')
export class SearchController {
  constructor(private readonly searches: SearchService) {}

  @Post('search')
  @HttpCode(200)
  @Requires('read')
  @ApiOperation({ operationId: 'search', summary: 'Filter, sort and facet the products' })
  @ApiBody({ schema: refTo(searchSchema), required: false })
  @ApiOkResponse({ schema: refTo(searchResultSchema) })
  @ApiProblems(404)
  search(@Body() body: Json | undefined, @Context() context: RequestContext): Promise<object> {
    const query = parseQuery(body, context.view);
    return sendAnswer(context.signal, (reader) => this.searches.searchWith(query, reader));
  }

  @Get('products')
  @Requires('read')
  @TakesAnyParameters()
  @ApiOperation({
    operationId: 'listProducts',
    summary: 'The same search, in a URL',
    description:
      'Also takes conditions such as `properties.color=black`, `properties.price[gte]=50` and ' +
      '`name[contains]=oak`.',
  })
  @ApiQuery({ type: SearchParametersDto })
  @ApiOkResponse({ schema: refTo(searchResultSchema) })
  @ApiProblems(404)
  list(
    @UrlParameters() parameters: URLSearchParams,
    @Context() context: RequestContext,
  ): Promise<object> {
    const query = parseUrlQuery(parameters, (body) => parseQuery(body, context.view));
    return sendAnswer(context.signal, (reader) => this.searches.searchWith(query, reader));
  }
}
