import { Body, Delete, Get, HttpCode, Param, Put, Query, Res } from '@nestjs/common';
import {
  ApiBody,
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
} from '@nestjs/swagger';
import { Requires } from '../http/access.guard.js';
import { ApiPageResponse, ApiProblems } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import type { Reply } from '../http/exchange.js';
import type { Page } from '../query/cursor.js';
import { PageRequest } from '../query/paging.js';
import { RelationshipTypesService } from './relationship-types.service.js';
import { RelationshipType, RelationshipTypeInput } from './relationship.dto.js';

@CatalogController('Graph')
export class RelationshipTypesController {
  constructor(private readonly types: RelationshipTypesService) {}

  @Get('relationship-types')
  @Requires('read')
  @ApiOperation({ operationId: 'listRelationshipTypes', summary: 'List the relationship types' })
  @ApiPageResponse(RelationshipType)
  list(@Query() page: PageRequest): Promise<Page<RelationshipType>> {
    return this.types.list(page);
  }

  @Get('relationship-types/:type')
  @Requires('read')
  @ApiOperation({ operationId: 'getRelationshipType', summary: 'Read a relationship type' })
  @ApiOkResponse({ type: RelationshipType })
  @ApiProblems(404)
  get(@Param('type') type: string): Promise<RelationshipType> {
    return this.types.get(type);
  }

  @Put('relationship-types/:type')
  @Requires('admin')
  @ApiOperation({
    operationId: 'putRelationshipType',
    summary: 'Create or replace a relationship type',
  })
  @ApiBody({ type: RelationshipTypeInput, required: false })
  @ApiOkResponse({ type: RelationshipType })
  @ApiCreatedResponse({ type: RelationshipType })
  @ApiProblems(409)
  async put(
    @Param('type') type: string,
    @Body() body: RelationshipTypeInput,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<RelationshipType> {
    const { relationshipType, created } = await this.types.put(type, body);
    if (created) reply.status(201);
    return relationshipType;
  }

  @Delete('relationship-types/:type')
  @HttpCode(204)
  @Requires('admin')
  @ApiOperation({
    operationId: 'deleteRelationshipType',
    summary: 'Delete an unused relationship type',
  })
  @ApiNoContentResponse()
  @ApiProblems(404, 409)
  delete(@Param('type') type: string): Promise<void> {
    return this.types.delete(type);
  }
}
