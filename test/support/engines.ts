import { Database } from '../../src/database/database.js';
import { searchWithPrisma } from '../../src/search/prisma/prisma.engine.js';
import { parseQuery } from '../../src/query/parse-query.js';
import { resolveQuery } from '../../src/query/sql/resolve-filter.js';
import { searchWithSql } from '../../src/search/sql/sql.engine.js';

export const openDatabase = (url: string) =>
  new Database({ databaseUrl: url, poolSize: 2, readTimeoutMs: 30_000 });

/** Each engine's answer to one search body. Prisma's is undefined where it declines. */
export const askEngines = (database: Database, body) =>
  database.read(async (tx) => {
    const resolved = await resolveQuery(tx, parseQuery(body));
    return { sql: await searchWithSql(tx, resolved), prisma: await searchWithPrisma(tx, resolved) };
  });

export const skusIn = (answer) => answer.hits.map((hit) => hit.product.sku);
