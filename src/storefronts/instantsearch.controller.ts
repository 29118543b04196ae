import { Body, HttpCode, Param, Post, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import type { Reply } from '../http/exchange.js';
import { JSON_TYPE } from '../http/json-body.js';
import { TakesAnyParameters } from '../http/request.guard.js';
import { asJson } from '../http/send-answer.js';
import type { Json } from '../json/json.js';
import { Problem } from '../problem.js';
import { InstantSearchService } from './instantsearch/instantsearch.service.js';
import { multiQuerySchema, multiResultSchema } from './instantsearch/protocol.schema.js';
import { CurrentVisit, ShopperRoute, StorefrontGuard } from './storefront.guard.js';
import { Visits, type Visit } from './visits.js';

/** Older clients call their JSON a form, which like plain text spares a browser the preflight. */
const BODY_TYPES = [JSON_TYPE, 'text/plain', 'application/x-www-form-urlencoded'];

@CatalogController('Storefronts', StorefrontGuard)
export class InstantSearchController {
  constructor(
    private readonly visits: Visits,
    private readonly instantSearch: InstantSearchService,
  ) {}

  // A router would take the `*` for a wildcard, so it is a parameter with only one value.
  @Post('storefronts/:code/1/indexes/:index/queries')
  @HttpCode(200)
  @ShopperRoute()
  @TakesAnyParameters()
  @ApiOperation({
    operationId: 'instantSearch',
    summary: "Search a storefront by Algolia's multi-query protocol",
    description: '`index` is always `*`.',
  })
  @ApiConsumes(...BODY_TYPES)
  @ApiBody({ schema: refTo(multiQuerySchema) })
  @ApiOkResponse({ schema: refTo(multiResultSchema) })
  async queries(
    @Param('index') index: string,
    @Body() body: Json | undefined,
    @CurrentVisit() visit: Visit,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<string> {
    if (index !== '*') throw new Problem('not_found', 'Send searches to 1/indexes/*/queries.');
    const json = await this.visits.answer(visit, (window, reader) =>
      this.instantSearch.answer(body, window, reader),
    );
    return asJson(reply, json);
  }
}
