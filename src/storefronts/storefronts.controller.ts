import { Body, Delete, Get, HttpCode, Param, Put, Query, Res } from '@nestjs/common';
import {
  ApiBody,
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
} from '@nestjs/swagger';
import { Requires } from '../http/access.guard.js';
import { ApiPageResponse, ApiProblems, refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import type { Reply } from '../http/exchange.js';
import type { Page } from '../query/cursor.js';
import { PageRequest } from '../query/paging.js';
import { storefrontInputSchema, storefrontSchema, type Storefront } from './storefront.schema.js';
import { StorefrontsService } from './storefronts.service.js';

@CatalogController('Storefronts')
export class StorefrontsController {
  constructor(private readonly storefronts: StorefrontsService) {}

  @Get('storefronts')
  @Requires('read')
  @ApiOperation({ operationId: 'listStorefronts', summary: 'List the storefronts' })
  @ApiPageResponse(storefrontSchema)
  list(@Query() page: PageRequest): Promise<Page<Storefront>> {
    return this.storefronts.list(page);
  }

  @Get('storefronts/:code')
  @Requires('read')
  @ApiOperation({ operationId: 'getStorefront', summary: 'Read a storefront' })
  @ApiOkResponse({ schema: refTo(storefrontSchema) })
  @ApiProblems(404)
  get(@Param('code') code: string): Promise<Storefront> {
    return this.storefronts.get(code);
  }

  @Put('storefronts/:code')
  @Requires('admin')
  @ApiOperation({ operationId: 'putStorefront', summary: 'Create or replace a storefront' })
  @ApiBody({ schema: refTo(storefrontInputSchema) })
  @ApiOkResponse({ schema: refTo(storefrontSchema) })
  @ApiCreatedResponse({ schema: refTo(storefrontSchema) })
  @ApiProblems(404, 409)
  async put(
    @Param('code') code: string,
    @Body() body: unknown,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Storefront> {
    const { storefront, created } = await this.storefronts.put(code, body);
    if (created) reply.status(201);
    return storefront;
  }

  @Delete('storefronts/:code')
  @HttpCode(204)
  @Requires('admin')
  @ApiOperation({ operationId: 'deleteStorefront', summary: 'Delete a storefront' })
  @ApiNoContentResponse()
  @ApiProblems(404)
  delete(@Param('code') code: string): Promise<void> {
    return this.storefronts.delete(code);
  }
}
