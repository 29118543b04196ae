import { Inject, Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Database } from '../database/database.js';
import { queryRow, sql, type Sql, type SqlRunner } from '../database/sql.js';
import type { WriteContext } from '../database/write-context.js';
import { toJson } from '../json/parse-json.js';
import { decodeCursor, encodeCursor, toPage, type Page } from '../query/cursor.js';
import type { PageRequest } from '../query/paging.js';
import { requireStoredView, type ReadContext } from '../query/view.js';
import { CATALOG_SETTINGS, type CatalogSettings } from '../settings.js';
import { parseWith } from '../validation/parse-with.js';
import { changedProducts, countEdges, MAX_LISTED_CHARS } from './changed-products.js';
import {
  undoSchema,
  type ChangedProduct,
  type Changeset,
  type ChangesetDetail,
  type UndoBody,
  type UndoResult,
} from './changesets.schema.js';
import { netProducts } from './net-changes.sql.js';
import { withOutcome } from './preview.js';
import {
  CHANGESET_COLUMNS,
  isKept,
  readChangeset,
  type ChangesetRow,
} from './stored-changesets.js';
import { undoChangeset } from './undo/undo.js';

type Counts = Pick<Changeset, 'created' | 'updated' | 'deleted' | 'relationships'>;

/** Counting a million changes takes a second, and a changeset never changes. */
const REMEMBERED_FROM = 1000;
const MAX_REMEMBERED = 1000;
const BELOW_ALL_IDS = -(2 ** 32);

/** Each transaction that changed products or edges. docs/undo.md explains the whole. */
@Injectable()
export class ChangesetsService {
  private readonly retentionDays: number;
  private readonly largeCounts = new Map<string, Counts>();

  constructor(
    private readonly database: Database,
    @Inject(CATALOG_SETTINGS) settings: CatalogSettings,
  ) {
    this.retentionDays = settings.changeRetentionDays;
  }

  /** Newest first. */
  async list(
    { take, after, sku }: PageRequest & { sku?: string },
    context: ReadContext = {},
  ): Promise<Page<Changeset>> {
    requireStoredView(context, 'Changesets');
    const before = after === undefined ? null : decodeCursor(after, z.string().regex(/^\d{1,18}$/));
    return this.database.read(async (tx) => {
      const rows = await tx.query<ChangesetRow>(sql`
        SELECT ${CHANGESET_COLUMNS} FROM "Changeset" changeset
        WHERE ${isKept(this.retentionDays)} AND (id < ${before}::bigint) IS NOT FALSE
          AND ${sku === undefined ? sql`TRUE` : sql`id IN ${changesetsOf(sku)}`}
        ORDER BY changeset.id DESC LIMIT ${take + 1}::int`);
      const page = toPage(rows, take, ({ id }) => id);
      const items: Changeset[] = [];
      for (const row of page.items) items.push(await this.summarize(tx, row));
      return { items, next: page.next };
    }, context.signal);
  }

  async get(
    id: string,
    { take, after }: PageRequest,
    context: ReadContext = {},
  ): Promise<ChangesetDetail> {
    requireStoredView(context, 'Changesets');
    let lastId = after === undefined ? BELOW_ALL_IDS : decodeCursor(after, z.int32());
    return this.database.snapshot(async (session) => {
      const summary = await this.summarize(
        session,
        await readChangeset(session, id, this.retentionDays),
      );
      const items: ChangedProduct[] = [];
      let chars = 0;
      for await (const changed of changedProducts(session, id, {
        afterId: lastId,
        take: take + 1,
      })) {
        if (items.length === take || chars > MAX_LISTED_CHARS)
          return { ...summary, items, next: items.length > 0 ? encodeCursor(lastId) : null };
        items.push(changed.product);
        chars += JSON.stringify(changed.product).length;
        lastId = changed.id;
      }
      return { ...summary, items, next: null };
    }, context.signal);
  }

  /** Puts its products and edges back as they were, in one transaction that is a changeset too. */
  async undo(id: string, body: UndoBody = {}, context: WriteContext = {}): Promise<UndoResult> {
    const { dryRun, ...request } = parseWith(undoSchema, toJson(body));
    return this.database.bulk(
      (session) =>
        withOutcome(session, dryRun, () => undoChangeset(session, id, request, this.retentionDays)),
      context,
    );
  }

  private async summarize(
    runner: SqlRunner,
    { id, at, changedBy }: ChangesetRow,
  ): Promise<Changeset> {
    // After a recovery to an earlier time, an id is given again.
    const key = `${id} ${at.getTime()}`;
    const counts = this.largeCounts.get(key) ?? (await countChanges(runner, id));
    const { created, updated, deleted, relationships = 0 } = counts;
    if (this.largeCounts.size === MAX_REMEMBERED) this.largeCounts.clear();
    if (created + updated + deleted + relationships >= REMEMBERED_FROM)
      this.largeCounts.set(key, counts);
    return { id, at: at.toISOString(), changedBy, ...counts };
  }
}

async function countChanges(runner: SqlRunner, id: string): Promise<Counts> {
  const products = await queryRow<Counts>(
    runner,
    sql`SELECT count(*) FILTER (WHERE change = 'created')::int AS created,
        count(*) FILTER (WHERE change = 'updated')::int AS updated,
        count(*) FILTER (WHERE change = 'deleted')::int AS deleted
      FROM ${netProducts(id)} net`,
  );
  return { ...products, ...(await countEdges(runner, id)) };
}

/** Those of the product that has the SKU, and of any that had it when it was deleted. */
const changesetsOf = (sku: string): Sql => sql`(
  WITH product AS (
    SELECT ARRAY(
      SELECT id FROM "Product" WHERE sku = ${sku}
      UNION SELECT "productId" FROM "ProductChange" WHERE sku = ${sku} AND change = 'deleted'
    ) AS ids
  )
  SELECT changeset FROM "ProductChange" WHERE "productId" = ANY ((TABLE product)::int[])
  UNION
  SELECT changeset FROM "RelationshipChange"
  WHERE "sourceId" = ANY ((TABLE product)::int[]) OR "targetId" = ANY ((TABLE product)::int[])
)`;
