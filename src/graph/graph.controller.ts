import { CatalogController } from '../http/catalog-controller.js';
import { ClientLeft } from '../http/exchange.js';
import { JsonBody } from '../http/json-body.js';
import { Operation } from '../http/operation.js';
import { sendAnswer } from '../http/send-answer.js';
import type { Json } from '../json/json.js';
import {
  BILL_OF_MATERIALS,
  FIND_PATH,
  ROLL_UP,
  SHORTEST_PATH,
  TRAVERSAL,
  TRAVERSE,
} from './graph.openapi.js';
import { GraphService } from './graph.service.js';
import type { Rollup } from './rollup.js';

@CatalogController('Graph')
export class GraphController {
  constructor(private readonly graph: GraphService) {}

  @Operation('POST /graph/traverse', {
    id: 'traverse',
    role: 'read',
    summary: 'List what a product leads to',
    body: TRAVERSE,
    answers: { 200: TRAVERSAL },
    errors: [404],
  })
  traverse(@JsonBody() body: Json | undefined, @ClientLeft() signal: AbortSignal): Promise<object> {
    return sendAnswer(signal, (reader) => this.graph.traverseWith(body, reader));
  }

  @Operation('POST /graph/path', {
    id: 'findPath',
    role: 'read',
    summary: 'Find a shortest path',
    body: FIND_PATH,
    answers: { 200: SHORTEST_PATH },
    errors: [404],
  })
  path(@JsonBody() body: Json | undefined, @ClientLeft() signal: AbortSignal): Promise<object> {
    return sendAnswer(signal, (reader) => this.graph.pathWith(body, reader));
  }

  @Operation('POST /graph/rollup', {
    id: 'rollUp',
    role: 'read',
    summary: 'Work out a bill of materials',
    body: ROLL_UP,
    answers: { 200: BILL_OF_MATERIALS },
    errors: [404],
  })
  rollup(@JsonBody() body: Json | undefined, @ClientLeft() signal: AbortSignal): Promise<Rollup> {
    return this.graph.rollup(body, signal);
  }
}
