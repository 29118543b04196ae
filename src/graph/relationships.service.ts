import { Injectable } from '@nestjs/common';
import { cycleIn, cycleProblem } from '../database/database-errors.js';
import { Database } from '../database/database.js';
import { Prisma } from '../database/generated/client.js';
import { asPrismaJson } from '../database/prisma-json.js';
import { readWhole, type RowReader } from '../database/row-reader.js';
import { sql, sqlAnd, type Sql, type SqlRunner } from '../database/sql.js';
import type { WriteContext } from '../database/write-context.js';
import { toDto } from '../validation/to-dto.js';
import type { Direction } from '../query/filter/filter.js';
import { decodeCursor, toPage, type Page } from '../query/cursor.js';
import { z } from 'zod';
import type { PageRequest } from '../query/paging.js';
import { STORED_VIEW, type ReadContext, type View } from '../query/view.js';
import type { TypedBody } from '../validation/typed-body.js';
import { codeFault } from '../json/text.js';
import { toJson } from '../json/parse-json.js';
import { invalid, Problem } from '../problem.js';
import { RelationshipInput, type Relationship, type RelationshipKey } from './relationship.dto.js';
import {
  EDGE_KEY,
  relationshipListing,
  toRelationship,
  type RelationshipRow,
} from './relationship.sql.js';
import { productId, usableEdge } from '../query/sql/walk.sql.js';

export interface RelationshipsRequest extends PageRequest {
  /** Without it, the edges of all products. */
  sku?: string;
  direction?: Direction;
  types?: string[];
}

@Injectable()
export class RelationshipsService {
  constructor(private readonly database: Database) {}

  list(
    request: RelationshipsRequest,
    { view = STORED_VIEW, signal }: ReadContext = {},
  ): Promise<Page<Relationship>> {
    return readWhole((reader) => this.listWith(request, view, reader), signal);
  }

  /** @internal */
  listWith<Stored>(
    request: RelationshipsRequest,
    view: View,
    reader: RowReader<Stored>,
  ): Promise<Page<Relationship | Stored>> {
    const work = (runner: SqlRunner): Promise<Page<Relationship | Stored>> =>
      readPage(runner, view, request, reader);
    return reader.needsTransaction
      ? reader.inTransaction(this.database, work)
      : this.database.readOnce(work, reader.signal);
  }

  async put<Given>(
    key: RelationshipKey,
    body?: TypedBody<Given, RelationshipInput>,
    context: WriteContext = {},
  ): Promise<{ relationship: Relationship; created: boolean }> {
    const { properties = null } = toDto(RelationshipInput, body === undefined ? {} : toJson(body));
    const fault = codeFault(key.type);
    if (fault) throw invalid('/type', fault);
    if (key.source === key.target)
      throw invalid('/target', 'is the source itself; a product cannot be related to itself');
    const data = { properties: properties ? asPrismaJson(properties) : Prisma.DbNull };

    return this.database.write(async (tx) => {
      const ids = {
        sourceId: await productId(tx, STORED_VIEW, key.source),
        type: key.type,
        targetId: await productId(tx, STORED_VIEW, key.target),
      };
      const { count } = await tx.prisma.relationship
        .createMany({ data: { ...ids, ...data }, skipDuplicates: true })
        .catch((error: unknown) => {
          const cycle = cycleIn(error);
          throw cycle ? cycleProblem(cycle, key.source) : error;
        });
      if (count === 0) await tx.prisma.relationship.updateMany({ where: ids, data });
      return { relationship: { ...key, properties }, created: count === 1 };
    }, context);
  }

  async delete(
    { source, type, target }: RelationshipKey,
    context: WriteContext = {},
  ): Promise<void> {
    const where = { source: { sku: source }, type, target: { sku: target } };
    const { count } = await this.database.write(
      (tx) => tx.prisma.relationship.deleteMany({ where }),
      context,
    );
    if (count === 0)
      throw new Problem(
        'not_found',
        `There is no ${type} relationship from "${source}" to "${target}".`,
      );
  }
}

/** Where a product stands in the edges that it has in each direction. */
const OWN_ENDS = { out: sql`"sourceId"`, in: sql`"targetId"`, both: sql`"sourceId", "targetId"` };

async function readPage<Stored>(
  runner: SqlRunner,
  view: View,
  { sku, direction = 'out', types, take, after }: RelationshipsRequest,
  reader: RowReader<Stored>,
): Promise<Page<Relationship | Stored>> {
  const conditions = [usableEdge({ types: types?.length ? types : undefined })];
  if (after !== undefined) conditions.push(afterSql(after));
  if (sku !== undefined) {
    conditions.push(sql`${await productId(runner, view, sku)}::int IN (${OWN_ENDS[direction]})`);
  }
  const listing = relationshipListing(view, sqlAnd(conditions), take + 1);
  const rows = await reader.read(runner, listing, (row: RelationshipRow) => ({
    position: [row.sourceId, row.type, row.targetId],
    relationship: reader.keep(toRelationship(row)),
  }));
  const { items, next } = toPage(rows, take, ({ position }) => position);
  return { items: items.map(({ relationship }) => relationship), next };
}

const positionSchema = z.tuple([z.int32(), z.string(), z.int32()]);

function afterSql(cursor: string): Sql {
  const [source, type, target] = decodeCursor(cursor, positionSchema);
  return sql`(${EDGE_KEY}) > (${source}::int, ${type}, ${target}::int)`;
}
