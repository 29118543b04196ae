import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { toJson } from '../json/parse-json.js';
import { parsePath, parseRollup, parseTraverse } from './graph-requests.js';
import { rollUp, type Rollup } from './rollup.js';
import { shortestPath, type ShortestPath } from './shortest-path.js';
import { traverse, type Traversal } from './traverse.js';

@Injectable()
export class GraphService {
  constructor(private readonly database: Database) {}

  async traverse(body: unknown): Promise<Traversal> {
    const request = parseTraverse(toJson(body));
    return this.database.read((tx) => traverse(tx, request));
  }

  async path(body: unknown): Promise<ShortestPath> {
    const request = parsePath(toJson(body));
    return this.database.read((tx) => shortestPath(tx, request));
  }

  async rollup(body: unknown): Promise<Rollup> {
    const request = parseRollup(toJson(body));
    return this.database.read((tx) => rollUp(tx, request));
  }
}
