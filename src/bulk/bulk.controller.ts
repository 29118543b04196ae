import { Body, HttpCode, Post } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Requires } from '../http/access.guard.js';
import { ApiChangeset, ApiProblems, refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import { Context, Idempotent, type RequestContext } from '../http/request-context.js';
import { bulkDeleteSchema, bulkResultSchema, bulkUpdateSchema } from './bulk.schema.js';
import type { BulkDelete, BulkResult, BulkUpdate } from './bulk.schema.js';
import { BulkService } from './bulk.service.js';

@CatalogController('Products')
export class BulkController {
  constructor(private readonly bulk: BulkService) {}

  @Post('bulk/update')
  @HttpCode(200)
  @Requires('write')
  @ApiChangeset()
  @Idempotent()
  @ApiOperation({
    operationId: 'bulkUpdate',
    summary: 'Patch every product that matches, all or nothing',
  })
  @ApiBody({ schema: refTo(bulkUpdateSchema) })
  @ApiOkResponse({ schema: refTo(bulkResultSchema) })
  @ApiProblems(404, 409)
  update(@Body() body: BulkUpdate, @Context() context: RequestContext): Promise<BulkResult> {
    return this.bulk.update(body, context);
  }

  @Post('bulk/delete')
  @HttpCode(200)
  @Requires('write')
  @ApiChangeset()
  @Idempotent()
  @ApiOperation({
    operationId: 'bulkDelete',
    summary: 'Delete every product that matches, all or nothing',
  })
  @ApiBody({ schema: refTo(bulkDeleteSchema) })
  @ApiOkResponse({ schema: refTo(bulkResultSchema) })
  @ApiProblems(404, 409)
  delete(@Body() body: BulkDelete, @Context() context: RequestContext): Promise<BulkResult> {
    return this.bulk.delete(body, context);
  }
}
