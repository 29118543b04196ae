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
import { Context, type RequestContext } from '../http/request-context.js';
import { sendAnswer } from '../http/send-answer.js';
import type { JsonObject } from '../json/json.js';
import type { Page } from '../query/cursor.js';
import { PageRequest } from '../query/paging.js';
import type { PathIndex } from '../query/sql/path-index.js';
import { IndexesService } from './indexes.service.js';
import {
  indexInputSchema,
  indexSchema,
  pathInUseSchema,
  PathsRequest,
  type IndexInput,
} from './insight.dto.js';
import { PropertiesService } from './properties.service.js';

@CatalogController('Properties and indexes')
export class InsightController {
  constructor(
    private readonly properties: PropertiesService,
    private readonly indexes: IndexesService,
  ) {}

  @Get('properties')
  @Requires('read')
  @ApiOperation({ operationId: 'listProperties', summary: 'List the paths in use' })
  @ApiPageResponse(pathInUseSchema)
  paths(
    @Query() request: PathsRequest,
    @Context() { view, signal }: RequestContext,
  ): Promise<object> {
    return sendAnswer(signal, (reader) => this.properties.paths(request, view, reader));
  }

  @Get('categories/:code/inferred-schema')
  @Requires('read')
  @ApiOperation({
    operationId: 'inferSchema',
    summary: 'Propose a schema that the stored products satisfy',
  })
  @ApiOkResponse({ schema: { type: 'object', additionalProperties: true } })
  @ApiProblems(404)
  inferSchema(
    @Param('code') code: string,
    @Context() context: RequestContext,
  ): Promise<JsonObject> {
    return this.properties.inferSchema(code, context);
  }

  @Get('indexes')
  @Requires('read')
  @ApiOperation({ operationId: 'listIndexes', summary: 'List the indexes on paths' })
  @ApiPageResponse(indexSchema)
  listIndexes(@Query() page: PageRequest): Promise<Page<PathIndex>> {
    return this.indexes.list(page);
  }

  @Put('indexes/:name')
  @Requires('admin')
  @ApiOperation({ operationId: 'putIndex', summary: 'Build or replace an index on a path' })
  @ApiBody({ schema: refTo(indexInputSchema) })
  @ApiOkResponse({ schema: refTo(indexSchema) })
  @ApiCreatedResponse({ schema: refTo(indexSchema) })
  @ApiProblems(409)
  async putIndex(
    @Param('name') name: string,
    @Body() body: IndexInput,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<PathIndex> {
    const { index, created } = await this.indexes.put(name, body);
    if (created) reply.status(201);
    return index;
  }

  @Delete('indexes/:name')
  @HttpCode(204)
  @Requires('admin')
  @ApiOperation({ operationId: 'deleteIndex', summary: 'Drop an index' })
  @ApiNoContentResponse()
  @ApiProblems(404)
  deleteIndex(@Param('name') name: string): Promise<void> {
    return this.indexes.delete(name);
  }
}
