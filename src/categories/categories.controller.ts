import { Body, Delete, Get, HttpCode, Param, Put, Query, Res } from '@nestjs/common';
import {
  ApiBody,
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiResponse,
} from '@nestjs/swagger';
import { Requires } from '../http/access.guard.js';
import { ApiPageResponse, ApiPreconditions, ApiProblems } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import { PreconditionHeaders, unlessCached } from '../http/conditional.js';
import type { Reply } from '../http/exchange.js';
import { Context, type RequestContext } from '../http/request-context.js';
import { sendAnswer } from '../http/send-answer.js';
import type { Page } from '../query/cursor.js';
import { PageRequest } from '../query/paging.js';
import type { Preconditions } from '../validation/preconditions.js';
import { etagOfNode } from '../validation/tree-node-etag.js';
import { CategoriesService } from './categories.service.js';
import {
  Category,
  CategoryInput,
  PutCategoryParametersDto,
  violationSchema,
  type Violation,
} from './category.dto.js';

@CatalogController('Categories')
export class CategoriesController {
  constructor(private readonly categories: CategoriesService) {}

  @Get('categories')
  @Requires('read')
  @ApiOperation({ operationId: 'listCategories', summary: 'List the categories' })
  @ApiPageResponse(Category)
  list(@Query() page: PageRequest, @Context() { signal }: RequestContext): Promise<object> {
    return sendAnswer(signal, (reader) => this.categories.listWith(page, reader));
  }

  @Get('categories/:code')
  @Requires('read')
  @ApiOperation({ operationId: 'getCategory', summary: 'Read a category' })
  @ApiPreconditions('If-None-Match')
  @ApiOkResponse({ type: Category })
  @ApiResponse({ status: 304 })
  @ApiProblems(404)
  async get(
    @Param('code') code: string,
    @PreconditionHeaders() preconditions: Preconditions,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Category | undefined> {
    const category = await this.categories.get(code);
    return unlessCached(reply, category, etagOfNode(category), preconditions);
  }

  @Put('categories/:code')
  @Requires('write')
  @ApiOperation({
    operationId: 'putCategory',
    summary: 'Create or replace a category',
    description: 'Setting or changing `schema` or `parent` needs the role `admin`.',
  })
  @ApiPreconditions('If-Match', 'If-None-Match')
  @ApiBody({ type: CategoryInput })
  @ApiOkResponse({ type: Category })
  @ApiCreatedResponse({ type: Category })
  @ApiProblems(409, 412)
  async put(
    @Param('code') code: string,
    @Body() body: CategoryInput,
    @Query() { force }: PutCategoryParametersDto,
    @Context() { caller }: RequestContext,
    @PreconditionHeaders() preconditions: Preconditions,
    @Res({ passthrough: true }) reply: Reply,
  ): Promise<Category> {
    const options = { ...preconditions, force, caller };
    const { category, created } = await this.categories.put(code, body, options);
    reply.header('ETag', etagOfNode(category));
    if (created) reply.status(201);
    return category;
  }

  @Delete('categories/:code')
  @HttpCode(204)
  @Requires('admin')
  @ApiOperation({ operationId: 'deleteCategory', summary: 'Delete an empty category' })
  @ApiPreconditions('If-Match', 'If-None-Match')
  @ApiNoContentResponse()
  @ApiProblems(404, 409, 412)
  delete(
    @Param('code') code: string,
    @PreconditionHeaders() preconditions: Preconditions,
  ): Promise<void> {
    return this.categories.delete(code, preconditions);
  }

  @Get('categories/:code/violations')
  @Requires('read')
  @ApiOperation({
    operationId: 'listViolations',
    summary: 'List the products under a category that break a schema',
  })
  @ApiPageResponse(violationSchema)
  @ApiProblems(404, 409)
  violations(
    @Param('code') code: string,
    @Query() page: PageRequest,
    @Context() context: RequestContext,
  ): Promise<Page<Violation>> {
    return this.categories.violations(code, page, context);
  }
}
