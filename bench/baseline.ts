/**
 * What a team would write from the tutorials: Nest and Prisma on the same rows, with a raw query
 * where Prisma has no way.
 */
import 'reflect-metadata';
import { Body, Controller, Get, Module, Param, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { PrismaPg } from '@prisma/adapter-pg';
import { Prisma, PrismaClient } from '../src/database/generated/client.js';

const { sql } = Prisma;
const prisma = new PrismaClient({
  adapter: new PrismaPg({ connectionString: process.env.DATABASE_URL, options: '-c jit=off' }),
});

const COLUMNS = sql`id, sku, name, description, category, parent, collections, media, properties,
  version, "createdAt", "updatedAt"`;
const equals = (key: string, value: string | boolean): Prisma.ProductWhereInput => ({
  properties: { path: [key], equals: value },
});

async function findAndCount(where: Prisma.ProductWhereInput): Promise<object> {
  const [items, total] = await Promise.all([
    prisma.product.findMany({ where, orderBy: { id: 'asc' }, take: 24 }),
    prisma.product.count({ where }),
  ]);
  return { items, total };
}

const page = (where: Prisma.Sql, order: Prisma.Sql): Promise<unknown> =>
  prisma.$queryRaw`SELECT ${COLUMNS} FROM "Product" WHERE ${where} ORDER BY ${order}, id LIMIT 24`;

/** One scan for the total and all three facets. The colour facet ignores `chosen`. */
async function listing(where: Prisma.Sql, chosen: Prisma.Sql, order: Prisma.Sql): Promise<object> {
  const facet = (
    name: string,
    condition: Prisma.Sql,
  ): Prisma.Sql => sql`json_build_object('values', (SELECT json_agg(top) FROM (
    SELECT ${Prisma.raw(name)} AS value, count(*) FROM matched
    WHERE ${condition} AND ${Prisma.raw(name)} IS NOT NULL
    GROUP BY 1 ORDER BY 2 DESC, ${Prisma.raw(name)} COLLATE "C" LIMIT 20) top))`;
  const [items, [summary]] = await Promise.all([
    page(sql`${where} AND ${chosen}`, order),
    prisma.$queryRaw<object[]>`
      WITH matched AS MATERIALIZED (
        SELECT properties ->> 'brand' AS brand, properties ->> 'color' AS color,
          properties ->> 'material' AS material, ${chosen} AS chosen
        FROM "Product" WHERE ${where})
      SELECT (SELECT count(*)::int FROM matched WHERE chosen) AS total,
        json_build_object(
          'brand', ${facet('brand', sql`chosen`)},
          'color', ${facet('color', sql`TRUE`)},
          'material', ${facet('material', sql`chosen`)}
        ) AS facets`,
  ]);
  return { items, ...summary };
}

const paths = (from: string): Prisma.Sql => sql`
  WITH RECURSIVE walk (id, depth, quantity, path) AS (
    SELECT id, 0, 1::float8, ARRAY[id] FROM "Product" WHERE sku = ${from}
    UNION ALL
    SELECT "targetId", depth + 1, quantity * (properties ->> 'quantity')::float8, path || "targetId"
    FROM walk JOIN "Relationship" ON "sourceId" = walk.id AND type = 'CONTAINS'
    WHERE "targetId" <> ALL (path)
  )`;

@Controller()
class BaselineController {
  @Get('products/:sku')
  product(@Param('sku') sku: string): Promise<unknown> {
    return prisma.product.findUnique({ where: { sku } });
  }

  @Post('equal')
  equal(@Body() values: Record<string, string>): Promise<object> {
    return findAndCount({ AND: Object.entries(values).map(([key, value]) => equals(key, value)) });
  }

  @Post('range')
  async range(@Body() { from, to }: { from: number; to: number }): Promise<object> {
    const [items, total] = await Promise.all([
      page(
        sql`properties @> '{"inStock": true}'
          AND (properties ->> 'price')::float8 >= ${from}
          AND (properties ->> 'price')::float8 < ${to}`,
        sql`(properties ->> 'price')::float8 DESC`,
      ),
      prisma.product.count({
        where: {
          AND: [equals('inStock', true), { properties: { path: ['price'], gte: from, lt: to } }],
        },
      }),
    ]);
    return { items, total };
  }

  @Post('listing')
  listing(
    @Body() { categories, colors }: { categories: string[]; colors: string[] },
  ): Promise<object> {
    return listing(
      sql`category = ANY (${categories})`,
      sql`properties ->> 'color' = ANY (${colors})`,
      sql`(properties ->> 'price')::float8`,
    );
  }

  @Post('words')
  words(@Body() { words }: { words: string[] }): Promise<object> {
    const inAll = (text: Prisma.Sql): Prisma.Sql =>
      Prisma.join(
        words.map((word) => sql`${text} ILIKE ${`%${word}%`}`),
        ' AND ',
      );
    return listing(
      inAll(sql`concat_ws(' ', sku, name, description, properties)`),
      sql`TRUE`,
      sql`(${inAll(sql`name`)}) DESC`,
    );
  }

  @Post('traverse')
  async traverse(@Body() { from }: { from: string }): Promise<object> {
    const items = await prisma.$queryRaw<{ total: number }[]>`${paths(from)}
      SELECT ${COLUMNS}, (count(*) OVER ())::int AS total
      FROM (SELECT id, min(depth) AS depth FROM walk WHERE depth > 0 GROUP BY id) reached
      JOIN "Product" USING (id) ORDER BY depth, id LIMIT 24`;
    return { items, total: items[0]?.total };
  }

  @Post('rollup')
  async rollup(@Body() { from }: { from: string }): Promise<object> {
    const items = await prisma.$queryRaw<{ total: number; sum: number }[]>`${paths(from)}
      SELECT sku, quantity, (count(*) OVER ())::int AS total,
        sum(quantity * (properties ->> 'price')::float8) FILTER (
          WHERE NOT EXISTS (SELECT FROM "Relationship" WHERE "sourceId" = id AND type = 'CONTAINS')
        ) OVER ()
      FROM (SELECT id, sum(quantity) AS quantity FROM walk WHERE depth > 0 GROUP BY id) parts
      JOIN "Product" USING (id) ORDER BY id LIMIT 24`;
    return { items, total: items[0]?.total, sum: items[0]?.sum };
  }

  @Post('cycle')
  async cycle(@Body() { source, target }: { source: string; target: string }): Promise<object> {
    const found = await prisma.$queryRaw<unknown[]>`${paths(target)}
      SELECT path FROM walk WHERE id = (SELECT id FROM "Product" WHERE sku = ${source}) LIMIT 1`;
    return { cycle: found[0] };
  }
}

@Module({ controllers: [BaselineController] })
class BaselineModule {}

const app = await NestFactory.create(BaselineModule, new FastifyAdapter(), { logger: ['error'] });
await app.listen(0, '127.0.0.1');
console.log(`listening on ${await app.getUrl()}`);
