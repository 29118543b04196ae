import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { readWhole, type RowReader } from '../database/row-reader.js';
import { toJson } from '../json/parse-json.js';
import { parsePath, parseRollup, parseTraverse } from './graph-requests.js';
import { rollUp, type Rollup } from './rollup.js';
import { shortestPath, type ShortestPath } from './shortest-path.js';
import { traverse, type Traversal } from './traverse.js';

@Injectable()
export class GraphService {
  constructor(private readonly database: Database) {}

  traverse(body: unknown, signal?: AbortSignal): Promise<Traversal> {
    return readWhole((reader) => this.traverseWith(body, reader), signal);
  }

  path(body: unknown, signal?: AbortSignal): Promise<ShortestPath> {
    return readWhole((reader) => this.pathWith(body, reader), signal);
  }

  async rollup(body: unknown, signal?: AbortSignal): Promise<Rollup> {
    const request = parseRollup(toJson(body));
    return this.database.read((tx) => rollUp(tx, request), signal);
  }

  /** @internal */
  async traverseWith<Stored>(body: unknown, reader: RowReader<Stored>): Promise<Traversal<Stored>> {
    const request = parseTraverse(toJson(body));
    return reader.inTransaction(this.database, (runner) => traverse(runner, request, reader));
  }

  /** @internal */
  async pathWith<Stored>(body: unknown, reader: RowReader<Stored>): Promise<ShortestPath<Stored>> {
    const request = parsePath(toJson(body));
    return reader.inTransaction(this.database, (runner) => shortestPath(runner, request, reader));
  }
}
