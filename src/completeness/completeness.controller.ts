import { Get, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Requires } from '../http/access.guard.js';
import { refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import { Context, type RequestContext } from '../http/request-context.js';
import { CompletenessRequest, completenessSchema, type Completeness } from './completeness.dto.js';
import { CompletenessService } from './completeness.service.js';

@CatalogController('Categories')
export class CompletenessController {
  constructor(private readonly completeness: CompletenessService) {}

  @Get('completeness')
  @Requires('read')
  @ApiOperation({
    operationId: 'getCompleteness',
    summary: 'Count the offers that lack what their categories recommend',
  })
  @ApiOkResponse({ schema: refTo(completenessSchema) })
  report(
    @Query() request: CompletenessRequest,
    @Context() context: RequestContext,
  ): Promise<Completeness> {
    return this.completeness.report(request, context);
  }
}
