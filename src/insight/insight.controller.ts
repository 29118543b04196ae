import { Res } from '@nestjs/common';
import * as api from '../http/api-schema.js';
import { CatalogController } from '../http/catalog-controller.js';
import { ClientLeft, PathCode, type Reply } from '../http/exchange.js';
import { JsonBody } from '../http/json-body.js';
import { Operation } from '../http/operation.js';
import { sendAnswer } from '../http/send-answer.js';
import { UrlParameters } from '../http/url-parameters.js';
import type { Page } from '../query/cursor.js';
import type { Json, JsonObject } from '../json/json.js';
import { Parameters } from '../http/parameters.js';
import { MAX_INT32 } from '../limits.js';
import { CAST, PATH } from '../search/filter.openapi.js';
import { IndexesService } from './indexes.service.js';
import type { PathIndex } from '../query/sql/path-index.js';
import { PropertiesService } from './properties.service.js';

const PATH_IN_USE = api.component(
  'PathInUse',
  api.objectOf({ path: PATH, count: api.INTEGER, types: api.mapOf(api.INTEGER) }),
);
const INDEX_OPTIONS = { name: api.CODE, cast: api.nullable(CAST), unique: api.BOOLEAN };
const INDEX = api.component('Index', api.objectOf({ path: PATH, ...INDEX_OPTIONS }));
const INDEX_INPUT = api.component('IndexInput', {
  ...api.objectOf({ path: PATH }, INDEX_OPTIONS),
  examples: [{ path: ['price'] }],
});

@CatalogController('Properties and indexes')
export class InsightController {
  constructor(
    private readonly properties: PropertiesService,
    private readonly indexes: IndexesService,
  ) {}

  @Operation('GET /properties', {
    id: 'listProperties',
    role: 'read',
    summary: 'List the paths in use',
    parameters: {
      category: api.described(api.STRING, 'Only in or below this one.'),
      sample: api.described(api.INTEGER, 'Look at only this many products, for a quick answer.'),
      ...api.PAGING,
    },
    answers: { 200: api.pageOf(PATH_IN_USE) },
  })
  paths(
    @UrlParameters() parameters: Parameters,
    @ClientLeft() signal: AbortSignal,
  ): Promise<object> {
    const request = {
      ...parameters.page(),
      category: parameters.text('category')?.trim(),
      sample: parameters.integer('sample', 1, MAX_INT32),
    };
    return sendAnswer(signal, (reader) => this.properties.paths(request, reader));
  }

  @Operation('GET /categories/:code/inferred-schema', {
    id: 'inferSchema',
    role: 'read',
    summary: 'Propose a schema that the stored products satisfy',
    answers: { 200: api.ANY_OBJECT },
    errors: [404],
  })
  inferSchema(
    @PathCode('code') code: string,
    @ClientLeft() signal: AbortSignal,
  ): Promise<JsonObject> {
    return this.properties.inferSchema(code, signal);
  }

  @Operation('GET /indexes', {
    id: 'listIndexes',
    role: 'read',
    summary: 'List the indexes on paths',
    parameters: api.PAGING,
    answers: { 200: api.pageOf(INDEX) },
  })
  listIndexes(@UrlParameters() parameters: Parameters): Promise<Page<PathIndex>> {
    return this.indexes.list(parameters.page());
  }

  @Operation('PUT /indexes/:name', {
    id: 'putIndex',
    role: 'admin',
    summary: 'Build or replace an index on a path',
    body: INDEX_INPUT,
    answers: { 200: INDEX, 201: INDEX },
    errors: [409],
  })
  async putIndex(
    @PathCode('name') name: string,
    @JsonBody() body: Json | undefined,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<PathIndex> {
    const { index, created } = await this.indexes.put(name, body);
    if (created) reply.status(201);
    return index;
  }

  @Operation('DELETE /indexes/:name', {
    id: 'deleteIndex',
    role: 'admin',
    summary: 'Drop an index',
    answers: { 204: null },
    errors: [404],
  })
  deleteIndex(@PathCode('name') name: string): Promise<void> {
    return this.indexes.delete(name);
  }
}
