import { Body, HttpCode, Post } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Requires } from '../http/access.guard.js';
import { ApiProblems, refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import { Context, type RequestContext } from '../http/request-context.js';
import { sendAnswer } from '../http/send-answer.js';
import {
  billOfMaterialsSchema,
  findPathSchema,
  rollUpSchema,
  shortestPathSchema,
  traversalSchema,
  traverseSchema,
  type BillOfMaterials,
  type FindPathBody,
  type RollUpBody,
  type TraverseBody,
} from './graph.schema.js';
import { GraphService } from './graph.service.js';

@CatalogController('Graph')
export class GraphController {
  constructor(private readonly graph: GraphService) {}

  @Post('graph/traverse')
  @HttpCode(200)
  @Requires('read')
  @ApiOperation({ operationId: 'traverse', summary: 'List what a product leads to' })
  @ApiBody({ schema: refTo(traverseSchema) })
  @ApiOkResponse({ schema: refTo(traversalSchema) })
  @ApiProblems(404)
  traverse(
    @Body() body: TraverseBody,
    @Context() { view, signal }: RequestContext,
  ): Promise<object> {
    return sendAnswer(signal, (reader) => this.graph.traverseWith(body, view, reader));
  }

  @Post('graph/path')
  @HttpCode(200)
  @Requires('read')
  @ApiOperation({ operationId: 'findPath', summary: 'Find a shortest path' })
  @ApiBody({ schema: refTo(findPathSchema) })
  @ApiOkResponse({ schema: refTo(shortestPathSchema) })
  @ApiProblems(404)
  path(@Body() body: FindPathBody, @Context() { view, signal }: RequestContext): Promise<object> {
    return sendAnswer(signal, (reader) => this.graph.pathWith(body, view, reader));
  }

  @Post('graph/rollup')
  @HttpCode(200)
  @Requires('read')
  @ApiOperation({ operationId: 'rollUp', summary: 'Work out a bill of materials' })
  @ApiBody({ schema: refTo(rollUpSchema) })
  @ApiOkResponse({ schema: refTo(billOfMaterialsSchema) })
  @ApiProblems(404)
  rollup(@Body() body: RollUpBody, @Context() context: RequestContext): Promise<BillOfMaterials> {
    return this.graph.rollup(body, context);
  }
}
