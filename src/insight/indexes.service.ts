import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { serverError, SQL_STATE } from '../database/database-errors.js';
import { Database } from '../database/database.js';
import { Prisma } from '../database/generated/client.js';
import type { Session } from '../database/session.js';
import { identifier, queryRow, sql, type Sql } from '../database/sql.js';
import { decodeCursor, toPage, type Page } from '../query/cursor.js';
import { z } from 'zod';
import { toJson } from '../json/parse-json.js';
import { parseWith } from '../validation/parse-with.js';
import { indexInputSchema, type IndexInput } from './insight.dto.js';
import type { PageRequest } from '../query/paging.js';
import { codeFault } from '../json/text.js';
import { invalid, notFound, Problem } from '../problem.js';
import { sortable } from '../query/sql/json-filter.sql.js';
import {
  PATH_INDEX_PREFIX,
  readIndexRelations,
  readPathIndexes,
  type PathIndex,
} from '../query/sql/path-index.js';

const INDEX_LOCK = 72707371;

@Injectable()
export class IndexesService {
  constructor(private readonly database: Database) {}

  async list({ take, after }: PageRequest): Promise<Page<PathIndex>> {
    const start = after === undefined ? '' : decodeCursor(after, z.string());
    const indexes = (await readPathIndexes(this.database.direct)).filter(
      ({ name }) => name > start,
    );
    return toPage(
      indexes.sort((a, b) => (a.name < b.name ? -1 : 1)),
      take,
      ({ name }) => name,
    );
  }

  /**
   * Builds without blocking writes. An index of the same name serves until its successor is ready.
   */
  async put(name: string, body: IndexInput): Promise<{ index: PathIndex; created: boolean }> {
    const index = parseIndex(name, body);
    return this.exclusively(async (session, existing) => {
      const previous = existing.find((other) => other.name === name);
      if (previous && relationOf(previous, 'asc') === relationOf(index, 'asc'))
        return { index, created: false };
      await build(session, index).catch(explainBuildError);
      const comments = [
        ...(previous ? [await commentSql(session, previous, null)] : []),
        await commentSql(session, index, JSON.stringify(index)),
      ];
      // Several statements in one message are one transaction.
      await session.execute(Prisma.join(comments, '; '));
      return { index, created: !previous };
    });
  }

  async delete(name: string): Promise<void> {
    await this.exclusively(async (session, existing) => {
      const index = existing.find((other) => other.name === name);
      if (!index) throw notFound('index', name);
      await session.execute(await commentSql(session, index, null));
    });
  }

  /**
   * One change at a time. Before and after it, whatever belongs to no definition is dropped: a
   * failed build, or a killed one.
   */
  private exclusively<T>(
    work: (session: Session, existing: PathIndex[]) => Promise<T>,
  ): Promise<T> {
    return this.database.outsideTransaction(async (session) => {
      await takeIndexLock(session);
      await dropUndefined(session);
      return work(session, await readPathIndexes(session)).finally(() => dropUndefined(session));
    });
  }
}

/**
 * It polls. A statement that waited for the lock would hold a snapshot, which the build under way
 * would wait for in turn.
 */
async function takeIndexLock(session: Session): Promise<void> {
  const attempt = sql`SELECT pg_try_advisory_lock(${INDEX_LOCK}::bigint) AS locked`;
  for (;;) {
    const { locked } = await queryRow<{ locked: boolean }>(session, attempt);
    if (locked) return;
    await sleep(100);
  }
}

function parseIndex(name: string, body: IndexInput): PathIndex {
  const { path, cast = null, unique = false, ...given } = parseWith(indexInputSchema, toJson(body));
  const fault = codeFault(name);
  if (fault) throw invalid('/name', fault);
  if ((given.name ?? name) !== name) throw invalid('/name', 'must be the name in the URL');
  if (path.length === 0) throw invalid('/path', 'must name at least one key');
  return { name, path, cast, unique };
}

function relationOf({ name, path, cast, unique }: PathIndex, direction: 'asc' | 'desc'): string {
  const hash = createHash('sha256')
    .update(JSON.stringify([name, path, cast, unique]))
    .digest('hex');
  const readable = name.replace(/\W/g, '_').slice(0, 30);
  return `${PATH_INDEX_PREFIX}${readable}_${hash.slice(0, 10)}_${direction}`;
}

/** DDL takes no parameters, so PostgreSQL itself is asked to quote the text. */
const literal = async (session: Session, value: Sql): Promise<Sql> =>
  Prisma.raw(
    (await queryRow<{ quoted: string }>(session, sql`SELECT quote_nullable(${value}) AS quoted`))
      .quoted,
  );

const commentSql = async (session: Session, index: PathIndex, text: string | null): Promise<Sql> =>
  sql`COMMENT ON INDEX ${identifier(relationOf(index, 'asc'))}
    IS ${await literal(session, sql`${text}::text`)}`;

/**
 * Two, because missing values sort last in both directions, which one index read backwards cannot
 * give.
 */
async function build(session: Session, index: PathIndex): Promise<void> {
  const value = sortable(
    sql`(properties #> ${await literal(session, sql`${index.path}::text[]`)}::text[])`,
    index.cast ?? undefined,
  );
  const ascending = identifier(relationOf(index, 'asc'));
  const descending = identifier(relationOf(index, 'desc'));
  await session.execute(
    index.unique
      ? sql`CREATE UNIQUE INDEX CONCURRENTLY ${ascending} ON "Product" ((${value}))`
      : sql`CREATE INDEX CONCURRENTLY ${ascending} ON "Product" ((${value}), id)`,
  );
  await session.execute(
    sql`CREATE INDEX CONCURRENTLY ${descending} ON "Product" ((${value}) DESC NULLS LAST, id)`,
  );
}

function explainBuildError(error: unknown): never {
  const { state, detail = '' } = serverError(error) ?? {};
  if (state !== SQL_STATE.unique) throw error;
  const value = /\)=\((.*)\)/s.exec(detail)?.[1];
  throw new Problem(
    'duplicate_value',
    `More than one product has the value ${value} there. Correct them first.`,
  );
}

async function dropUndefined(session: Session): Promise<void> {
  const relations = await readIndexRelations(session);
  const defined = relations.flatMap(({ definition }) =>
    definition ? [relationOf(definition, 'asc'), relationOf(definition, 'desc')] : [],
  );
  for (const { relation } of relations) {
    if (!defined.includes(relation))
      await session.execute(sql`DROP INDEX CONCURRENTLY IF EXISTS ${identifier(relation)}`);
  }
}
