import { Res } from '@nestjs/common';
import * as api from '../http/api-schema.js';
import { CatalogController } from '../http/catalog-controller.js';
import { PathCode, type Reply } from '../http/exchange.js';
import { JsonBody } from '../http/json-body.js';
import { Operation } from '../http/operation.js';
import { UrlParameters } from '../http/url-parameters.js';
import type { Page } from '../json/cursor.js';
import type { Json } from '../json/json.js';
import { Parameters } from '../json/parameters.js';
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
  list(@UrlParameters() parameters: Parameters): Promise<Page<Collection>> {
    return this.collections.list(parameters.page());
  }

  @Operation('GET /collections/:code', {
    id: 'getCollection',
    role: 'read',
    summary: 'Read a collection',
    answers: { 200: COLLECTION },
    errors: [404],
  })
  get(@PathCode('code') code: string): Promise<Collection> {
    return this.collections.get(code);
  }

  @Operation('PUT /collections/:code', {
    id: 'putCollection',
    role: 'write',
    summary: 'Create or replace a collection',
    body: COLLECTION_INPUT,
    answers: { 200: COLLECTION, 201: COLLECTION },
    errors: [409],
  })
  async put(
    @PathCode('code') code: string,
    @JsonBody() body: Json | undefined,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Collection> {
    const { collection, created } = await this.collections.put(code, body);
    if (created) reply.status(201);
    return collection;
  }

  @Operation('DELETE /collections/:code', {
    id: 'deleteCollection',
    role: 'write',
    summary: 'Delete an empty collection',
    answers: { 204: null },
    errors: [404, 409],
  })
  delete(@PathCode('code') code: string): Promise<void> {
    return this.collections.delete(code);
  }
}
