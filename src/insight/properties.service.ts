import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { sql, type Sql, type SqlRunner } from '../database/sql.js';
import { codesUnder } from '../database/tree.sql.js';
import { decodeCursor, toPage, type Page } from '../json/cursor.js';
import { expectList, expectString } from '../json/expect.js';
import type { Json, JsonObject } from '../json/json.js';
import type { PageRequest } from '../json/parameters.js';
import { MAX_INT32 } from '../limits.js';
import { invalid, notFound } from '../problem.js';
import { Shape } from './schema-inference.js';

export interface PathInUse {
  path: string[];
  count: number;
  types: Record<string, number>;
}

export interface PathsRequest extends PageRequest {
  category?: string;
  /** Looks at only this many products. */
  sample?: number;
}

type Row = { id: number; properties: string | null };

const BATCH = 500;

@Injectable()
export class PropertiesService {
  constructor(private readonly database: Database) {}

  /** Every path through objects. An array is a value, whatever it holds. */
  async paths({ category, sample, take, after }: PathsRequest): Promise<Page<PathInUse>> {
    const start = after === undefined ? [] : decodeCursor(after, expectList(expectString));
    const rows = await this.database.read(async (tx) => {
      const condition = category === undefined ? sql`TRUE` : await inCategory(tx, category);
      if (!condition) throw invalid('/category', 'names no category');
      return tx.$queryRaw<PathInUse[]>(sql`
        WITH RECURSIVE object (path, value) AS (
          (SELECT ARRAY[]::text[] COLLATE "C", properties FROM "Product" WHERE jsonb_typeof(properties) = 'object' AND ${condition} LIMIT ${sample ?? null}::int)
          UNION ALL
          SELECT path || key, member.value FROM object, jsonb_each(object.value) member
          WHERE object.value @? 'strict $.* ? (@.type() == "object")' AND jsonb_typeof(member.value) = 'object'
        ), counted AS (
          SELECT path, key COLLATE "C", jsonb_typeof(member.value) AS type, count(*) FROM object, jsonb_each(object.value) member GROUP BY 1, 2, 3
        )
        SELECT path || key AS path, sum(count)::int AS count, json_object_agg(type, count ORDER BY type) AS types
        FROM counted WHERE path || key > ${start}::text[] GROUP BY 1 ORDER BY 1 LIMIT ${take + 1}::int`);
    });
    return toPage(rows, take, ({ path }) => path);
  }

  /** A schema that every product in or below the category satisfies. */
  inferSchema(category: string): Promise<JsonObject> {
    return this.database.read(async (tx) => {
      const condition = await inCategory(tx, category);
      if (!condition) throw notFound('category', category);
      const shape = new Shape();
      for (let last: number | undefined = -MAX_INT32 - 2; last !== undefined;) {
        const rows: Row[] = await tx.$queryRaw<Row[]>(sql`
          SELECT id, properties::text FROM "Product"
          WHERE ${condition} AND id > ${last}::bigint ORDER BY id LIMIT ${BATCH}::int`);
        for (const { properties } of rows) shape.add((JSON.parse(properties ?? 'null') as Json) ?? {});
        last = rows[BATCH - 1]?.id;
      }
      return shape.toSchema();
    });
  }
}

async function inCategory(runner: SqlRunner, category: string): Promise<Sql | undefined> {
  const codes = await codesUnder(runner, 'category', category);
  return codes.length > 0 ? sql`category = ANY (${codes}::text[])` : undefined;
}
