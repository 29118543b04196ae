import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { readWhole, type RowReader } from '../database/row-reader.js';
import { toJson } from '../json/parse-json.js';
import { STORED_VIEW, type ReadContext, type View } from '../query/view.js';
import { parseWith } from '../validation/parse-with.js';
import type { TypedBody } from '../validation/typed-body.js';
import { findPathSchema, rollUpSchema, traverseSchema } from './graph.schema.js';
import type { FindPathBody, RollUpBody, TraverseBody } from './graph.schema.js';
import type { BillOfMaterials, ShortestPath, Traversal } from './graph.schema.js';
import { rollUp } from './rollup.js';
import { shortestPath } from './shortest-path.js';
import { traverse } from './traverse.js';

@Injectable()
export class GraphService {
  constructor(private readonly database: Database) {}

  traverse<Given>(
    body: TypedBody<Given, TraverseBody>,
    { view = STORED_VIEW, signal }: ReadContext = {},
  ): Promise<Traversal> {
    return readWhole((reader) => this.traverseWith(body, view, reader), signal);
  }

  path<Given>(
    body: TypedBody<Given, FindPathBody>,
    { view = STORED_VIEW, signal }: ReadContext = {},
  ): Promise<ShortestPath> {
    return readWhole((reader) => this.pathWith(body, view, reader), signal);
  }

  async rollup<Given>(
    body: TypedBody<Given, RollUpBody>,
    { view = STORED_VIEW, signal }: ReadContext = {},
  ): Promise<BillOfMaterials> {
    const checked = parseWith(rollUpSchema, toJson(body));
    return this.database.read((tx) => rollUp(tx, view, checked), signal);
  }

  /** @internal */
  async traverseWith<Stored>(
    body: unknown,
    view: View,
    reader: RowReader<Stored>,
  ): Promise<Traversal<Stored>> {
    const checked = parseWith(traverseSchema, toJson(body));
    return reader.inTransaction(this.database, (runner) => traverse(runner, view, checked, reader));
  }

  /** @internal */
  async pathWith<Stored>(
    body: unknown,
    view: View,
    reader: RowReader<Stored>,
  ): Promise<ShortestPath<Stored>> {
    const checked = parseWith(findPathSchema, toJson(body));
    return reader.inTransaction(this.database, (runner) =>
      shortestPath(runner, view, checked, reader),
    );
  }
}
