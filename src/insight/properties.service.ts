import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { readWhole, type RowReader } from '../database/row-reader.js';
import { sql, type Sql, type SqlRunner } from '../database/sql.js';
import { codesUnder } from '../database/tree.sql.js';
import { decodeCursor, toPage, type Page } from '../query/cursor.js';
import { z } from 'zod';
import type { Json, JsonObject } from '../json/json.js';
import { STORED_VIEW, type ReadContext, type View } from '../query/view.js';
import type { PathInUse, PathsRequest } from './insight.dto.js';
import { invalid, notFound } from '../problem.js';
import { Shape } from './schema-inference.js';

type Row = { id: number; properties: Json };

const BATCH = 500;

@Injectable()
export class PropertiesService {
  constructor(private readonly database: Database) {}

  /** Every path through objects. An array is a value, whatever it holds. */
  async paths<Stored>(
    { category, sample, take, after }: PathsRequest,
    view: View,
    reader: RowReader<Stored>,
  ): Promise<Page<PathInUse | Stored>> {
    const start = after === undefined ? [] : decodeCursor(after, z.array(z.string()));
    const found = await reader.inTransaction(this.database, async (tx) => {
      const condition = category === undefined ? sql`TRUE` : await inCategory(tx, category.trim());
      if (!condition) throw invalid('/category', 'names no category');
      const rows = sql`
        WITH RECURSIVE object (path, value) AS (
          (SELECT ARRAY[]::text[] COLLATE "C", properties FROM ${view.products} product
            WHERE jsonb_typeof(properties) = 'object' AND ${condition} LIMIT ${sample ?? null}::int)
          UNION ALL
          SELECT path || key, member.value FROM object, jsonb_each(object.value) member
          WHERE object.value @? 'strict $.* ? (@.type() == "object")'
            AND jsonb_typeof(member.value) = 'object'
        ), counted AS (
          SELECT path, key COLLATE "C", jsonb_typeof(member.value) AS type, count(*)
          FROM object, jsonb_each(object.value) member GROUP BY 1, 2, 3
        )
        SELECT path || key AS path, sum(count)::int AS count,
          json_object_agg(type, count ORDER BY type) AS types
        FROM counted WHERE path || key > ${start}::text[]
        GROUP BY 1 ORDER BY 1 LIMIT ${take + 1}::int`;
      return reader.read(
        tx,
        { rows, longText: ['path'] },
        ({ path, count, types }: PathInUse, index) => ({
          item: reader.keep({ path, count, types }),
          // A key may be as long as a product, so only the path that the cursor needs is held.
          position: index === take - 1 ? path : [],
        }),
      );
    });
    const { items, next } = toPage(found, take, ({ position }) => position);
    return { items: items.map(({ item }) => item), next };
  }

  /** A schema that every product in or below the category satisfies. */
  inferSchema(
    category: string,
    { view = STORED_VIEW, signal }: ReadContext = {},
  ): Promise<JsonObject> {
    // However large the products, the answer is small, so the time limit holds for the whole.
    return readWhole(
      (reader) => this.database.read((tx) => inferSchema(tx, view, category, reader), signal),
      signal,
    );
  }
}

async function inferSchema(
  runner: SqlRunner,
  view: View,
  category: string,
  reader: RowReader,
): Promise<JsonObject> {
  const condition = await inCategory(runner, category);
  if (!condition) throw notFound('category', category);
  const shape = new Shape();
  let last: number | undefined = Number.MIN_SAFE_INTEGER;
  while (last !== undefined) {
    const rows: Sql = sql`
      SELECT id, properties FROM ${view.products} product
      WHERE ${condition} AND id > ${last}::bigint ORDER BY id LIMIT ${BATCH}::int`;
    const ids = await reader.read(
      runner,
      { rows, longJson: ['properties'] },
      ({ id, properties }: Row) => {
        shape.add(properties ?? {});
        return id;
      },
    );
    last = ids[BATCH - 1];
  }
  return shape.toSchema();
}

async function inCategory(runner: SqlRunner, category: string): Promise<Sql | undefined> {
  const codes = await codesUnder(runner, 'category', category);
  return codes.length > 0 ? sql`category = ANY (${codes}::text[])` : undefined;
}
