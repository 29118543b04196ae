import type { IncomingMessage } from 'node:http';
import { Body, Delete, Get, HttpCode, Param, Patch, Post, Put, Query, Res } from '@nestjs/common';
import {
  ApiBody,
  ApiConsumes,
  ApiCreatedResponse,
  ApiExtraModels,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiResponse,
} from '@nestjs/swagger';
import { Requires } from '../http/access.guard.js';
import { ApiChangeset, ApiPreconditions, ApiProblems, refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import { PreconditionHeaders, unlessCached } from '../http/conditional.js';
import { RawRequest, type Reply } from '../http/exchange.js';
import { JSON_TYPE, mediaTypeOf } from '../http/json-body.js';
import { Context, Idempotent, type RequestContext } from '../http/request-context.js';
import type { Product } from '../query/product-fields.js';
import { ProductDto, ProductFieldsDto, ProductInputDto } from '../query/product.dto.js';
import { FlagParameter } from '../validation/fields.js';
import type { Preconditions } from '../validation/preconditions.js';
import { etagOf } from './etag.js';
import { jsonPatchSchema, mergePatchSchema } from './patches/patch.schema.js';
import { ProductsService } from './products.service.js';

const MERGE_PATCH_TYPE = 'application/merge-patch+json';
const JSON_PATCH_TYPE = 'application/json-patch+json';
const PATCH_BODIES = {
  [JSON_TYPE]: { schema: refTo(ProductFieldsDto) },
  [MERGE_PATCH_TYPE]: { schema: refTo(mergePatchSchema) },
  [JSON_PATCH_TYPE]: { schema: refTo(jsonPatchSchema) },
};

class PatchParametersDto {
  @FlagParameter('Variants that had its old value, at a key or in category or collections, follow.')
  variants?: boolean;
}

class DeleteParametersDto {
  @FlagParameter('Also delete its variants, and their relationships and its own.')
  cascade?: boolean;
}

@CatalogController('Products')
export class ProductsController {
  constructor(private readonly products: ProductsService) {}

  @Post('products')
  @Requires('write')
  @ApiChangeset()
  @Idempotent()
  @ApiOperation({ operationId: 'createProduct', summary: 'Create a product' })
  @ApiBody({ type: ProductInputDto })
  @ApiCreatedResponse({ type: ProductDto })
  @ApiProblems(409)
  async create(
    @Body() body: ProductInputDto,
    @Context() context: RequestContext,
    @RawRequest() request: IncomingMessage,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Product> {
    const product = await this.products.create(body, context);
    reply.header('ETag', etagOf(product)).header('Location', locationOf(product, request));
    return product;
  }

  @Get('products/:sku')
  @Requires('read')
  @ApiOperation({ operationId: 'getProduct', summary: 'Read a product' })
  @ApiPreconditions('If-None-Match')
  @ApiOkResponse({ type: ProductDto })
  @ApiResponse({ status: 304 })
  @ApiProblems(404)
  async get(
    @Param('sku') sku: string,
    @PreconditionHeaders() preconditions: Preconditions,
    @Context() context: RequestContext,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Product | undefined> {
    const product = await this.products.get(sku, context);
    return unlessCached(reply, product, etagOf(product), preconditions);
  }

  @Put('products/:sku')
  @Requires('write')
  @ApiChangeset()
  @ApiOperation({ operationId: 'putProduct', summary: 'Create or replace a product' })
  @ApiPreconditions('If-Match', 'If-None-Match')
  @ApiBody({ type: ProductInputDto })
  @ApiOkResponse({ type: ProductDto })
  @ApiCreatedResponse({ type: ProductDto })
  @ApiProblems(409, 412)
  async put(
    @Param('sku') sku: string,
    @Body() body: ProductInputDto,
    @PreconditionHeaders() preconditions: Preconditions,
    @Context() context: RequestContext,
    @RawRequest() request: IncomingMessage,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Product> {
    const options = { ...preconditions, ...context };
    const { product, created } = await this.products.put(sku, body, options);
    reply.header('ETag', etagOf(product));
    if (created) reply.status(201).header('Location', locationOf(product, request));
    return product;
  }

  @Patch('products/:sku')
  @Requires('write')
  @ApiChangeset()
  @Idempotent({ hasIfMatch: true })
  @ApiOperation({
    operationId: 'patchProduct',
    summary: 'Change part of a product',
    requestBody: { required: true, content: PATCH_BODIES },
  })
  @ApiConsumes(...Object.keys(PATCH_BODIES))
  @ApiExtraModels(ProductFieldsDto)
  @ApiPreconditions('If-Match')
  @ApiOkResponse({ type: ProductDto })
  @ApiProblems(404, 409, 412)
  async patch(
    @Param('sku') sku: string,
    @Query() { variants }: PatchParametersDto,
    @Body() body: unknown,
    @PreconditionHeaders() preconditions: Preconditions,
    @Context() context: RequestContext,
    @RawRequest() request: IncomingMessage,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Product> {
    const options = { ...preconditions, ...context, variants };
    const type = mediaTypeOf(request);
    let product: Product;
    if (type === MERGE_PATCH_TYPE) product = await this.products.mergePatch(sku, body, options);
    else if (type === JSON_PATCH_TYPE) product = await this.products.jsonPatch(sku, body, options);
    else product = await this.products.patch(sku, body, options);
    reply.header('ETag', etagOf(product));
    return product;
  }

  @Delete('products/:sku')
  @HttpCode(204)
  @Requires('write')
  @ApiChangeset()
  @ApiOperation({ operationId: 'deleteProduct', summary: 'Delete a product' })
  @ApiPreconditions('If-Match')
  @ApiNoContentResponse()
  @ApiProblems(404, 409, 412)
  delete(
    @Param('sku') sku: string,
    @Query() { cascade }: DeleteParametersDto,
    @PreconditionHeaders() preconditions: Preconditions,
    @Context() context: RequestContext,
  ): Promise<void> {
    return this.products.delete(sku, { ...preconditions, ...context, cascade });
  }
}

/** From the request's own path, which has the embedding application's prefix. */
function locationOf({ sku }: Product, { method, url = '' }: IncomingMessage): string {
  const [path = ''] = url.split('?');
  const listPath = path.replace(method === 'PUT' ? /\/[^/]+\/?$/ : /\/?$/, '');
  return `${listPath}/${encodeURIComponent(sku)}`;
}
