import { Body, Get, HttpCode, Param, Post, Query, Res } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation, ApiQuery, ApiResponse } from '@nestjs/swagger';
import { ApiPreconditions, refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import { PreconditionHeaders, unlessCached } from '../http/conditional.js';
import type { Reply } from '../http/exchange.js';
import { TakesAnyParameters, UrlParameters } from '../http/request.guard.js';
import { asJson } from '../http/send-answer.js';
import type { Json } from '../json/json.js';
import { searchSchema } from '../query/search.schema.js';
import { SearchParametersDto } from '../search/search-parameters.dto.js';
import { searchResultSchema } from '../search/search-result.js';
import { SearchService } from '../search/search.service.js';
import { parseUrlQuery } from '../search/url-query.js';
import { TextField } from '../validation/fields.js';
import type { Preconditions } from '../validation/preconditions.js';
import { etagOfPage, productPageSchema, ProductPages } from './product-page.js';
import { CurrentVisit, ShopperRoute, StorefrontGuard } from './storefront.guard.js';
import { Visits, type Visit } from './visits.js';

class ProductPageParametersDto {
  @TextField({ optional: true, description: "One of the storefront's. The first by default." })
  locale?: string;
}

@CatalogController('Storefronts', StorefrontGuard)
export class ShopController {
  constructor(
    private readonly visits: Visits,
    private readonly searches: SearchService,
    private readonly pages: ProductPages,
  ) {}

  @Post('storefronts/:code/search')
  @HttpCode(200)
  @ShopperRoute()
  @ApiOperation({ operationId: 'searchStorefront', summary: 'Search what a storefront shows' })
  @ApiBody({ schema: refTo(searchSchema), required: false })
  @ApiOkResponse({ schema: refTo(searchResultSchema) })
  async search(
    @Body() body: Json | undefined,
    @CurrentVisit() visit: Visit,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<string> {
    const json = await this.visits.answer(visit, (window, reader) =>
      this.searches.searchWith(window.parse(body), reader),
    );
    return asJson(reply, json);
  }

  @Get('storefronts/:code/products')
  @ShopperRoute()
  @TakesAnyParameters()
  @ApiOperation({ operationId: 'listStorefrontProducts', summary: 'The same search, in a URL' })
  @ApiQuery({ type: SearchParametersDto })
  @ApiOkResponse({ schema: refTo(searchResultSchema) })
  async list(
    @UrlParameters() parameters: URLSearchParams,
    @CurrentVisit() visit: Visit,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<string> {
    const json = await this.visits.answer(visit, (window, reader) => {
      const query = parseUrlQuery(parameters, (body) => window.parse(body));
      return this.searches.searchWith(query, reader);
    });
    return asJson(reply, json);
  }

  @Get('storefronts/:code/products/:sku')
  @ShopperRoute()
  @ApiOperation({ operationId: 'getStorefrontProduct', summary: 'A product with its variants' })
  @ApiPreconditions('If-None-Match')
  @ApiOkResponse({ schema: refTo(productPageSchema) })
  @ApiResponse({ status: 304 })
  async get(
    @Param('sku') sku: string,
    @Query() { locale }: ProductPageParametersDto,
    @PreconditionHeaders() preconditions: Preconditions,
    @CurrentVisit() visit: Visit,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<string | undefined> {
    let etag = '';
    const json = await this.visits.answer(visit, async (window, reader) => {
      const page = await this.pages.get(sku, window.viewIn(locale), reader);
      etag = etagOfPage(page);
      return page;
    });
    // A browser may keep the page, but must ask each time whether it still holds.
    reply.header('Cache-Control', 'no-cache');
    const body = unlessCached(reply, json, etag, preconditions);
    return body && asJson(reply, body);
  }
}
