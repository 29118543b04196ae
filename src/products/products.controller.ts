import type { IncomingMessage } from 'node:http';
import { Res } from '@nestjs/common';
import type { WriteContext } from '../database/write-context.js';
import type { Preconditions } from '../validation/preconditions.js';
import { BOOLEAN, described } from '../http/api-schema.js';
import { CatalogController } from '../http/catalog-controller.js';
import { PreconditionHeaders, unlessCached } from '../http/conditional.js';
import { PathCode, RawRequest, type Reply } from '../http/exchange.js';
import { JSON_TYPE, JsonBody, mediaTypeOf } from '../http/json-body.js';
import { Operation } from '../http/operation.js';
import { UrlParameters } from '../http/url-parameters.js';
import { IDEMPOTENCY_KEY, Writer } from '../http/write-context.js';
import type { Json } from '../json/json.js';
import { Parameters } from '../http/parameters.js';
import { etagOf } from './etag.js';
import type { Product } from '../query/product.js';
import {
  JSON_PATCH,
  MERGE_PATCH,
  PRODUCT,
  PRODUCT_FIELDS_INPUT,
  PRODUCT_INPUT,
} from './product.openapi.js';
import { ProductsService } from './products.service.js';

const MERGE_PATCH_TYPE = 'application/merge-patch+json';
const JSON_PATCH_TYPE = 'application/json-patch+json';
const PATCH_BODIES = {
  [JSON_TYPE]: PRODUCT_FIELDS_INPUT,
  [MERGE_PATCH_TYPE]: MERGE_PATCH,
  [JSON_PATCH_TYPE]: JSON_PATCH,
};

@CatalogController('Products')
export class ProductsController {
  constructor(private readonly products: ProductsService) {}

  @Operation('POST /products', {
    id: 'createProduct',
    role: 'write',
    headers: [IDEMPOTENCY_KEY],
    summary: 'Create a product',
    body: PRODUCT_INPUT,
    answers: { 201: PRODUCT },
    errors: [409],
  })
  async create(
    @RawRequest() request: IncomingMessage,
    @JsonBody() body: Json | undefined,
    @Writer() writer: WriteContext,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Product> {
    return answer(reply, await this.products.create(body, writer), request);
  }

  @Operation('GET /products/:sku', {
    id: 'getProduct',
    role: 'read',
    summary: 'Read a product',
    headers: ['If-None-Match'],
    answers: { 200: PRODUCT, 304: null },
    errors: [404],
  })
  async get(
    @PathCode('sku') sku: string,
    @PreconditionHeaders() preconditions: Preconditions,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Product | undefined> {
    const product = await this.products.get(sku);
    return unlessCached(reply, product, etagOf(product), preconditions);
  }

  @Operation('PUT /products/:sku', {
    id: 'putProduct',
    role: 'write',
    summary: 'Create or replace a product',
    headers: ['If-Match', 'If-None-Match'],
    body: PRODUCT_INPUT,
    answers: { 200: PRODUCT, 201: PRODUCT },
    errors: [409, 412],
  })
  async put(
    @PathCode('sku') sku: string,
    @RawRequest() request: IncomingMessage,
    @JsonBody() body: Json | undefined,
    @PreconditionHeaders() preconditions: Preconditions,
    @Writer() writer: WriteContext,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Product> {
    const { product, created } = await this.products.put(sku, body, {
      ...preconditions,
      ...writer,
    });
    return answer(reply, product, created ? request : undefined);
  }

  @Operation('PATCH /products/:sku', {
    id: 'patchProduct',
    role: 'write',
    summary: 'Change part of a product',
    headers: ['If-Match', IDEMPOTENCY_KEY],
    bodies: PATCH_BODIES,
    answers: { 200: PRODUCT },
    errors: [404, 409, 412],
  })
  async patch(
    @PathCode('sku') sku: string,
    @JsonBody() body: Json | undefined,
    @RawRequest() request: IncomingMessage,
    @PreconditionHeaders() preconditions: Preconditions,
    @Writer() writer: WriteContext,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Product> {
    const type = mediaTypeOf(request);
    const method =
      type === MERGE_PATCH_TYPE ? 'mergePatch' : type === JSON_PATCH_TYPE ? 'jsonPatch' : 'patch';
    return answer(reply, await this.products[method](sku, body, { ...preconditions, ...writer }));
  }

  @Operation('DELETE /products/:sku', {
    id: 'deleteProduct',
    role: 'write',
    summary: 'Delete a product',
    parameters: {
      cascade: described(BOOLEAN, 'Also delete its variants, and their relationships and its own.'),
    },
    headers: ['If-Match'],
    answers: { 204: null },
    errors: [404, 409, 412],
  })
  delete(
    @PathCode('sku') sku: string,
    @UrlParameters() parameters: Parameters,
    @PreconditionHeaders() preconditions: Preconditions,
    @Writer() writer: WriteContext,
  ): Promise<void> {
    return this.products.delete(sku, {
      ...preconditions,
      ...writer,
      cascade: parameters.flag('cascade'),
    });
  }
}

function answer(reply: Reply, product: Product, createdBy?: IncomingMessage): Product {
  reply.header('ETag', etagOf(product));
  // From the request's own path, which has the embedding application's prefix.
  const base = createdBy?.url
    ?.split('?')[0]
    ?.replace(createdBy.method === 'PUT' ? /\/[^/]+\/?$/ : /\/?$/, '');
  if (createdBy) reply.status(201).header('Location', `${base}/${encodeURIComponent(product.sku)}`);
  return product;
}
