import { Res } from '@nestjs/common';
import type { Preconditions } from '../validation/preconditions.js';
import { etagOfNode } from '../validation/tree-node-etag.js';
import * as api from '../http/api-schema.js';
import { CatalogController } from '../http/catalog-controller.js';
import { PreconditionHeaders, unlessCached } from '../http/conditional.js';
import { ClientLeft, PathCode, type Reply } from '../http/exchange.js';
import { JsonBody } from '../http/json-body.js';
import { Operation } from '../http/operation.js';
import { sendAnswer } from '../http/send-answer.js';
import { UrlParameters } from '../http/url-parameters.js';
import type { Json } from '../json/json.js';
import { Parameters } from '../http/parameters.js';
import type { Collection } from './collection.dto.js';
import { CollectionsService } from './collections.service.js';

const MEMBERS = {
  code: api.CODE,
  name: api.STRING,
  parent: api.nullable(api.CODE),
  properties: api.nullable(api.ANY_OBJECT),
};
const COLLECTION = api.component('Collection', api.objectOf(MEMBERS));
const COLLECTION_INPUT = api.component('CollectionInput', {
  ...api.objectOf({}, MEMBERS),
  examples: [{ name: 'Spring', properties: { season: 'spring' } }],
});

@CatalogController('Collections')
export class CollectionsController {
  constructor(private readonly collections: CollectionsService) {}

  @Operation('GET /collections', {
    id: 'listCollections',
    role: 'read',
    summary: 'List the collections',
    parameters: api.PAGING,
    answers: { 200: api.pageOf(COLLECTION) },
  })
  list(
    @UrlParameters() parameters: Parameters,
    @ClientLeft() signal: AbortSignal,
  ): Promise<object> {
    return sendAnswer(signal, (reader) => this.collections.listWith(parameters.page(), reader));
  }

  @Operation('GET /collections/:code', {
    id: 'getCollection',
    role: 'read',
    summary: 'Read a collection',
    headers: ['If-None-Match'],
    answers: { 200: COLLECTION, 304: null },
    errors: [404],
  })
  async get(
    @PathCode('code') code: string,
    @PreconditionHeaders() preconditions: Preconditions,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Collection | undefined> {
    const collection = await this.collections.get(code);
    return unlessCached(reply, collection, etagOfNode(collection), preconditions);
  }

  @Operation('PUT /collections/:code', {
    id: 'putCollection',
    role: 'write',
    summary: 'Create or replace a collection',
    headers: ['If-Match', 'If-None-Match'],
    body: COLLECTION_INPUT,
    answers: { 200: COLLECTION, 201: COLLECTION },
    errors: [409, 412],
  })
  async put(
    @PathCode('code') code: string,
    @JsonBody() body: Json | undefined,
    @PreconditionHeaders() preconditions: Preconditions,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Collection> {
    const { collection, created } = await this.collections.put(code, body, preconditions);
    reply.header('ETag', etagOfNode(collection));
    if (created) reply.status(201);
    return collection;
  }

  @Operation('DELETE /collections/:code', {
    id: 'deleteCollection',
    role: 'write',
    summary: 'Delete an empty collection',
    headers: ['If-Match', 'If-None-Match'],
    answers: { 204: null },
    errors: [404, 409, 412],
  })
  delete(
    @PathCode('code') code: string,
    @PreconditionHeaders() preconditions: Preconditions,
  ): Promise<void> {
    return this.collections.delete(code, preconditions);
  }
}
