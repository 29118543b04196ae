import { Res } from '@nestjs/common';
import type { WriteContext } from '../database/write-context.js';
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
import { Writer } from '../http/write-context.js';
import type { Page } from '../query/cursor.js';
import type { Json } from '../json/json.js';
import { Parameters } from '../http/parameters.js';
import { CategoriesService } from './categories.service.js';
import type { Category } from './category.dto.js';
import type { StoredViolation } from './stored-violations.js';

const MEMBERS = {
  code: api.CODE,
  name: api.STRING,
  parent: api.nullable(api.CODE),
  schema: api.described(
    api.nullable(api.either(api.ANY_OBJECT, api.BOOLEAN)),
    'JSON Schema 2020-12 for `properties`.',
  ),
};
const CATEGORY = api.component('Category', api.objectOf(MEMBERS));
const CATEGORY_INPUT = api.component('CategoryInput', {
  ...api.objectOf({}, MEMBERS),
  examples: [
    { name: 'Cars', schema: { required: ['brand'], properties: { brand: { type: 'string' } } } },
  ],
});
const VIOLATION = api.component(
  'Violation',
  api.objectOf({
    id: api.INTEGER,
    sku: api.CODE,
    category: api.CODE,
    errors: api.listOf(api.FIELD_ERROR),
  }),
);

@CatalogController('Categories')
export class CategoriesController {
  constructor(private readonly categories: CategoriesService) {}

  @Operation('GET /categories', {
    id: 'listCategories',
    role: 'read',
    summary: 'List the categories',
    parameters: api.PAGING,
    answers: { 200: api.pageOf(CATEGORY) },
  })
  list(
    @UrlParameters() parameters: Parameters,
    @ClientLeft() signal: AbortSignal,
  ): Promise<object> {
    return sendAnswer(signal, (reader) => this.categories.listWith(parameters.page(), reader));
  }

  @Operation('GET /categories/:code', {
    id: 'getCategory',
    role: 'read',
    summary: 'Read a category',
    headers: ['If-None-Match'],
    answers: { 200: CATEGORY, 304: null },
    errors: [404],
  })
  async get(
    @PathCode('code') code: string,
    @PreconditionHeaders() preconditions: Preconditions,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Category | undefined> {
    const category = await this.categories.get(code);
    return unlessCached(reply, category, etagOfNode(category), preconditions);
  }

  @Operation('PUT /categories/:code', {
    id: 'putCategory',
    role: 'write',
    summary: 'Create or replace a category',
    description: 'Setting or changing `schema` or `parent` needs the role `admin`.',
    parameters: {
      force: api.described(api.BOOLEAN, 'Go ahead even if stored products break the new rules.'),
    },
    headers: ['If-Match', 'If-None-Match'],
    body: CATEGORY_INPUT,
    answers: { 200: CATEGORY, 201: CATEGORY },
    errors: [409, 412],
  })
  async put(
    @PathCode('code') code: string,
    @JsonBody() body: Json | undefined,
    @PreconditionHeaders() preconditions: Preconditions,
    @UrlParameters() parameters: Parameters,
    @Writer() { caller }: WriteContext,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Category> {
    const options = { ...preconditions, force: parameters.flag('force'), caller };
    const { category, created } = await this.categories.put(code, body, options);
    reply.header('ETag', etagOfNode(category));
    if (created) reply.status(201);
    return category;
  }

  @Operation('DELETE /categories/:code', {
    id: 'deleteCategory',
    role: 'admin',
    summary: 'Delete an empty category',
    headers: ['If-Match', 'If-None-Match'],
    answers: { 204: null },
    errors: [404, 409, 412],
  })
  delete(
    @PathCode('code') code: string,
    @PreconditionHeaders() preconditions: Preconditions,
  ): Promise<void> {
    return this.categories.delete(code, preconditions);
  }

  @Operation('GET /categories/:code/violations', {
    id: 'listViolations',
    role: 'read',
    summary: 'List the products under a category that break a schema',
    parameters: api.PAGING,
    answers: { 200: api.pageOf(VIOLATION) },
    errors: [404, 409],
  })
  violations(
    @PathCode('code') code: string,
    @UrlParameters() parameters: Parameters,
  ): Promise<Page<StoredViolation>> {
    return this.categories.violations(code, parameters.page());
  }
}
