import { Res } from '@nestjs/common';
import { DIRECTIONS } from '../query/filter/filter.js';
import * as api from '../http/api-schema.js';
import { CatalogController } from '../http/catalog-controller.js';
import { ClientLeft, PathCode, type Reply } from '../http/exchange.js';
import { JsonBody } from '../http/json-body.js';
import { Operation } from '../http/operation.js';
import { sendAnswer } from '../http/send-answer.js';
import { UrlParameters } from '../http/url-parameters.js';
import type { Json } from '../json/json.js';
import { Parameters } from '../http/parameters.js';
import { WALK } from '../search/filter.openapi.js';
import { RELATIONSHIP, RELATIONSHIP_INPUT } from './graph.openapi.js';
import type { Relationship } from './relationship.js';
import { RelationshipsService } from './relationships.service.js';

const LIST = { type: WALK.types, ...api.PAGING };

@CatalogController('Graph')
export class RelationshipsController {
  constructor(private readonly relationships: RelationshipsService) {}

  @Operation('GET /relationships', {
    id: 'listRelationships',
    role: 'read',
    summary: 'List all relationships',
    parameters: LIST,
    answers: { 200: api.pageOf(RELATIONSHIP) },
  })
  list(
    @UrlParameters() parameters: Parameters,
    @ClientLeft() signal: AbortSignal,
  ): Promise<object> {
    const request = { ...parameters.page(), types: parameters.all('type') };
    return sendAnswer(signal, (reader) => this.relationships.listWith(request, reader));
  }

  @Operation('GET /products/:sku/relationships', {
    id: 'listProductRelationships',
    role: 'read',
    summary: "List a product's relationships",
    parameters: { direction: WALK.direction, ...LIST },
    answers: { 200: api.pageOf(RELATIONSHIP) },
    errors: [404],
  })
  listOf(
    @PathCode('sku') sku: string,
    @UrlParameters() parameters: Parameters,
    @ClientLeft() signal: AbortSignal,
  ): Promise<object> {
    const request = {
      ...parameters.page(),
      sku,
      types: parameters.all('type'),
      direction: parameters.choice('direction', DIRECTIONS),
    };
    return sendAnswer(signal, (reader) => this.relationships.listWith(request, reader));
  }

  @Operation('PUT /products/:sku/relationships/:type/:target', {
    id: 'putRelationship',
    role: 'write',
    summary: 'Create or replace a relationship',
    body: RELATIONSHIP_INPUT,
    bodyIsOptional: true,
    answers: { 200: RELATIONSHIP, 201: RELATIONSHIP },
    errors: [404, 409],
  })
  async put(
    @PathCode('sku') source: string,
    @PathCode('type') type: string,
    @PathCode('target') target: string,
    @JsonBody() body: Json | undefined,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Relationship> {
    const { relationship, created } = await this.relationships.put({ source, type, target }, body);
    if (created) reply.status(201);
    return relationship;
  }

  @Operation('DELETE /products/:sku/relationships/:type/:target', {
    id: 'deleteRelationship',
    role: 'write',
    summary: 'Delete a relationship',
    answers: { 204: null },
    errors: [404],
  })
  delete(
    @PathCode('sku') source: string,
    @PathCode('type') type: string,
    @PathCode('target') target: string,
  ): Promise<void> {
    return this.relationships.delete({ source, type, target });
  }
}
