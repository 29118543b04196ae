import { Body, Delete, Get, HttpCode, Param, Put, Query, Res } from '@nestjs/common';
import {
  ApiBody,
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
} from '@nestjs/swagger';
import { Requires } from '../http/access.guard.js';
import { ApiChangeset, ApiPageResponse, ApiProblems } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import type { Reply } from '../http/exchange.js';
import { Context, type RequestContext } from '../http/request-context.js';
import { sendAnswer } from '../http/send-answer.js';
import {
  ProductRelationshipsParametersDto,
  Relationship,
  RelationshipInput,
  RelationshipsParametersDto,
} from './relationship.dto.js';
import { RelationshipsService } from './relationships.service.js';

@CatalogController('Graph')
export class RelationshipsController {
  constructor(private readonly relationships: RelationshipsService) {}

  @Get('relationships')
  @Requires('read')
  @ApiOperation({ operationId: 'listRelationships', summary: 'List all relationships' })
  @ApiPageResponse(Relationship)
  list(
    @Query() { type, ...page }: RelationshipsParametersDto,
    @Context() { view, signal }: RequestContext,
  ): Promise<object> {
    const request = { ...page, types: type };
    return sendAnswer(signal, (reader) => this.relationships.listWith(request, view, reader));
  }

  @Get('products/:sku/relationships')
  @Requires('read')
  @ApiOperation({
    operationId: 'listProductRelationships',
    summary: "List a product's relationships",
  })
  @ApiPageResponse(Relationship)
  @ApiProblems(404)
  listOf(
    @Param('sku') sku: string,
    @Query() { type, ...others }: ProductRelationshipsParametersDto,
    @Context() { view, signal }: RequestContext,
  ): Promise<object> {
    const request = { ...others, sku, types: type };
    return sendAnswer(signal, (reader) => this.relationships.listWith(request, view, reader));
  }

  @Put('products/:sku/relationships/:type/:target')
  @Requires('write')
  @ApiChangeset()
  @ApiOperation({ operationId: 'putRelationship', summary: 'Create or replace a relationship' })
  @ApiBody({ type: RelationshipInput, required: false })
  @ApiOkResponse({ type: Relationship })
  @ApiCreatedResponse({ type: Relationship })
  @ApiProblems(404, 409)
  async put(
    @Param('sku') source: string,
    @Param('type') type: string,
    @Param('target') target: string,
    @Body() body: RelationshipInput,
    @Context() context: RequestContext,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Relationship> {
    const key = { source, type, target };
    const { relationship, created } = await this.relationships.put(key, body, context);
    if (created) reply.status(201);
    return relationship;
  }

  @Delete('products/:sku/relationships/:type/:target')
  @HttpCode(204)
  @Requires('write')
  @ApiChangeset()
  @ApiOperation({ operationId: 'deleteRelationship', summary: 'Delete a relationship' })
  @ApiNoContentResponse()
  @ApiProblems(404)
  delete(
    @Param('sku') source: string,
    @Param('type') type: string,
    @Param('target') target: string,
    @Context() context: RequestContext,
  ): Promise<void> {
    return this.relationships.delete({ source, type, target }, context);
  }
}
