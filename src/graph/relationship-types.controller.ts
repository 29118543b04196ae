import { Res } from '@nestjs/common';
import { pageOf, PAGING } from '../http/api-schema.js';
import { CatalogController } from '../http/catalog-controller.js';
import { PathCode, type Reply } from '../http/exchange.js';
import { JsonBody } from '../http/json-body.js';
import { Operation } from '../http/operation.js';
import { UrlParameters } from '../http/url-parameters.js';
import type { Page } from '../query/cursor.js';
import type { Json } from '../json/json.js';
import { Parameters } from '../http/parameters.js';
import { TYPE, TYPE_INPUT } from './graph.openapi.js';
import { RelationshipTypesService } from './relationship-types.service.js';
import type { RelationshipType } from './relationship.js';

@CatalogController('Graph')
export class RelationshipTypesController {
  constructor(private readonly types: RelationshipTypesService) {}

  @Operation('GET /relationship-types', {
    id: 'listRelationshipTypes',
    role: 'read',
    summary: 'List the relationship types',
    parameters: PAGING,
    answers: { 200: pageOf(TYPE) },
  })
  list(@UrlParameters() parameters: Parameters): Promise<Page<RelationshipType>> {
    return this.types.list(parameters.page());
  }

  @Operation('GET /relationship-types/:type', {
    id: 'getRelationshipType',
    role: 'read',
    summary: 'Read a relationship type',
    answers: { 200: TYPE },
    errors: [404],
  })
  get(@PathCode('type') type: string): Promise<RelationshipType> {
    return this.types.get(type);
  }

  @Operation('PUT /relationship-types/:type', {
    id: 'putRelationshipType',
    role: 'admin',
    summary: 'Create or replace a relationship type',
    body: TYPE_INPUT,
    bodyIsOptional: true,
    answers: { 200: TYPE, 201: TYPE },
    errors: [409],
  })
  async put(
    @PathCode('type') type: string,
    @JsonBody() body: Json | undefined,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<RelationshipType> {
    const { relationshipType, created } = await this.types.put(type, body);
    if (created) reply.status(201);
    return relationshipType;
  }

  @Operation('DELETE /relationship-types/:type', {
    id: 'deleteRelationshipType',
    role: 'admin',
    summary: 'Delete an unused relationship type',
    answers: { 204: null },
    errors: [404, 409],
  })
  delete(@PathCode('type') type: string): Promise<void> {
    return this.types.delete(type);
  }
}
