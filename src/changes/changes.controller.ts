import { Get, Param, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Requires } from '../http/access.guard.js';
import { ApiPageResponse, ApiProblems, refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import { Context, type RequestContext } from '../http/request-context.js';
import { sendAnswer } from '../http/send-answer.js';
import { PageRequest } from '../query/paging.js';
import { ProductVersionDto } from '../query/product.dto.js';
import { FeedParametersDto, feedSchema, type Feed } from './changes.dto.js';
import { ChangesService } from './changes.service.js';
import { VersionsService } from './versions.service.js';

@CatalogController('Changes')
export class ChangesController {
  constructor(
    private readonly changes: ChangesService,
    private readonly versions: VersionsService,
  ) {}

  @Get('changes')
  @Requires('read')
  @ApiOperation({ operationId: 'listChanges', summary: 'Follow every committed change' })
  @ApiOkResponse({ schema: refTo(feedSchema) })
  @ApiProblems(410)
  feed(@Query() page: FeedParametersDto, @Context() context: RequestContext): Promise<Feed> {
    return this.changes.feed(page, context);
  }

  @Get('products/:sku/versions')
  @Requires('read')
  @ApiOperation({ operationId: 'listVersions', summary: "List a product's versions, newest first" })
  @ApiPageResponse(ProductVersionDto)
  @ApiProblems(404)
  listVersions(
    @Param('sku') sku: string,
    @Query() page: PageRequest,
    @Context() context: RequestContext,
  ): Promise<object> {
    return sendAnswer(context.signal, (reader) => this.versions.list(sku, page, context, reader));
  }

  @Get('products/:sku/versions/:version')
  @Requires('read')
  @ApiOperation({ operationId: 'getVersion', summary: 'Read one version' })
  @ApiOkResponse({ type: ProductVersionDto })
  @ApiProblems(404)
  getVersion(
    @Param('sku') sku: string,
    @Param('version') version: string,
    @Context() context: RequestContext,
  ): Promise<ProductVersionDto> {
    return this.versions.get(sku, Number(version), context);
  }
}
