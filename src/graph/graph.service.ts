import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import type { Json } from '../json/json.js';
import { parsePath, parseRollup, parseTraverse } from './graph-requests.js';
import { rollUp, type Rollup } from './rollup.js';
import { shortestPath, type ShortestPath } from './shortest-path.js';
import { traverse, type Traversal } from './traverse.js';

@Injectable()
export class GraphService {
  constructor(private readonly database: Database) {}

  async traverse(body: Json | undefined): Promise<Traversal> {
    const request = parseTraverse(body);
    return this.database.read((tx) => traverse(tx, request));
  }

  async path(body: Json | undefined): Promise<ShortestPath> {
    const request = parsePath(body);
    return this.database.read((tx) => shortestPath(tx, request));
  }

  async rollup(body: Json | undefined): Promise<Rollup> {
    const request = parseRollup(body);
    return this.database.read((tx) => rollUp(tx, request));
  }
}
