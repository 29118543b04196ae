import { Body, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Requires } from '../http/access.guard.js';
import { ApiChangeset, ApiPageResponse, ApiProblems, refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import { Context, Idempotent, type RequestContext } from '../http/request-context.js';
import type { Page } from '../query/cursor.js';
import { PageRequest } from '../query/paging.js';
import {
  ChangesetParametersDto,
  changesetDetailSchema,
  changesetSchema,
  undoResultSchema,
  undoSchema,
} from './changesets.schema.js';
import type { Changeset, ChangesetDetail, UndoBody, UndoResult } from './changesets.schema.js';
import { ChangesetsService } from './changesets.service.js';

@CatalogController('Changes')
export class ChangesetsController {
  constructor(private readonly changesets: ChangesetsService) {}

  @Get('changesets')
  @Requires('read')
  @ApiOperation({ operationId: 'listChangesets', summary: 'List what was changed, newest first' })
  @ApiPageResponse(changesetSchema)
  list(
    @Query() page: ChangesetParametersDto,
    @Context() context: RequestContext,
  ): Promise<Page<Changeset>> {
    return this.changesets.list(page, context);
  }

  @Get('changesets/:id')
  @Requires('read')
  @ApiOperation({ operationId: 'getChangeset', summary: "Read a changeset's differences" })
  @ApiOkResponse({ schema: refTo(changesetDetailSchema) })
  @ApiProblems(404, 410)
  get(
    @Param('id') id: string,
    @Query() page: PageRequest,
    @Context() context: RequestContext,
  ): Promise<ChangesetDetail> {
    return this.changesets.get(id, page, context);
  }

  @Post('changesets/:id/undo')
  @HttpCode(200)
  @Requires('write')
  @ApiChangeset()
  @Idempotent()
  @ApiOperation({
    operationId: 'undoChangeset',
    summary: 'Put products and edges back as they were',
  })
  @ApiBody({ schema: refTo(undoSchema), required: false })
  @ApiOkResponse({ schema: refTo(undoResultSchema) })
  @ApiProblems(404, 409, 410)
  undo(
    @Param('id') id: string,
    @Body() body: UndoBody,
    @Context() context: RequestContext,
  ): Promise<UndoResult> {
    return this.changesets.undo(id, body, context);
  }
}
