import { Body, Delete, Get, HttpCode, Param, Put, Query, Res } from '@nestjs/common';
import {
  ApiBody,
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiResponse,
} from '@nestjs/swagger';
import { Requires } from '../http/access.guard.js';
import { ApiPageResponse, ApiPreconditions, ApiProblems } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import { PreconditionHeaders, unlessCached } from '../http/conditional.js';
import type { Reply } from '../http/exchange.js';
import { Context, type RequestContext } from '../http/request-context.js';
import { sendAnswer } from '../http/send-answer.js';
import { PageRequest } from '../query/paging.js';
import type { Preconditions } from '../validation/preconditions.js';
import { etagOfNode } from '../validation/tree-node-etag.js';
import { Collection, CollectionInput } from './collection.dto.js';
import { CollectionsService } from './collections.service.js';

@CatalogController('Collections')
export class CollectionsController {
  constructor(private readonly collections: CollectionsService) {}

  @Get('collections')
  @Requires('read')
  @ApiOperation({ operationId: 'listCollections', summary: 'List the collections' })
  @ApiPageResponse(Collection)
  list(@Query() page: PageRequest, @Context() { signal }: RequestContext): Promise<object> {
    return sendAnswer(signal, (reader) => this.collections.listWith(page, reader));
  }

  @Get('collections/:code')
  @Requires('read')
  @ApiOperation({ operationId: 'getCollection', summary: 'Read a collection' })
  @ApiPreconditions('If-None-Match')
  @ApiOkResponse({ type: Collection })
  @ApiResponse({ status: 304 })
  @ApiProblems(404)
  async get(
    @Param('code') code: string,
    @PreconditionHeaders() preconditions: Preconditions,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Collection | undefined> {
    const collection = await this.collections.get(code);
    return unlessCached(reply, collection, etagOfNode(collection), preconditions);
  }

  @Put('collections/:code')
  @Requires('write')
  @ApiOperation({ operationId: 'putCollection', summary: 'Create or replace a collection' })
  @ApiPreconditions('If-Match', 'If-None-Match')
  @ApiBody({ type: CollectionInput })
  @ApiOkResponse({ type: Collection })
  @ApiCreatedResponse({ type: Collection })
  @ApiProblems(409, 412)
  async put(
    @Param('code') code: string,
    @Body() body: CollectionInput,
    @PreconditionHeaders() preconditions: Preconditions,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Collection> {
    const { collection, created } = await this.collections.put(code, body, preconditions);
    reply.header('ETag', etagOfNode(collection));
    if (created) reply.status(201);
    return collection;
  }

  @Delete('collections/:code')
  @HttpCode(204)
  @Requires('write')
  @ApiOperation({ operationId: 'deleteCollection', summary: 'Delete an empty collection' })
  @ApiPreconditions('If-Match', 'If-None-Match')
  @ApiNoContentResponse()
  @ApiProblems(404, 409, 412)
  delete(
    @Param('code') code: string,
    @PreconditionHeaders() preconditions: Preconditions,
  ): Promise<void> {
    return this.collections.delete(code, preconditions);
  }
}
