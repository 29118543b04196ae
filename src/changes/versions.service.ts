import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { readWhole, type RowReader } from '../database/row-reader.js';
import { sql, type SqlRunner } from '../database/sql.js';
import { decodeCursor, toPage, type Page } from '../query/cursor.js';
import { z } from 'zod';
import type { ProductVersionDto } from '../query/product.dto.js';
import { requireStoredView, type ReadContext } from '../query/view.js';
import type { PageRequest } from '../query/paging.js';
import { MAX_INT32 } from '../limits.js';
import { notFound, Problem } from '../problem.js';
import { PRODUCT_COLUMNS, toProduct, type ProductRow } from '../query/product-row.js';
import type { Product } from '../query/product-fields.js';

type Version = ProductVersionDto;

type VersionRow = ProductRow & { changedBy: string | null };

/** A row as the trigger has stored it in JSON. */
type ReplacedRow = Omit<VersionRow, 'createdAt' | 'updatedAt'> &
  Pick<Product, 'createdAt' | 'updatedAt'>;

@Injectable()
export class VersionsService {
  constructor(private readonly database: Database) {}

  /** Newest first, beginning with the current one. */
  async list<Stored>(
    sku: string,
    { take, after }: PageRequest,
    context: ReadContext,
    reader: RowReader<Stored>,
  ): Promise<Page<Version | Stored>> {
    requireStoredView(context, 'Versions');
    const newest = after === undefined ? MAX_INT32 : decodeCursor(after, z.int32().min(1)) - 1;
    const found = await reader.inTransaction(this.database, (runner) =>
      versionsUpTo(runner, sku, newest, take + 1, reader),
    );
    const { items, next } = toPage(found, take, ({ number }) => number);
    return { items: items.map(({ version }) => version), next };
  }

  async get(sku: string, version: number, context: ReadContext = {}): Promise<Version> {
    requireStoredView(context, 'Versions');
    const isPossible = Number.isInteger(version) && version > 0 && version <= MAX_INT32;
    const [found] = await readWhole((reader) =>
      reader.inTransaction(this.database, (runner) =>
        versionsUpTo(runner, sku, isPossible ? version : 0, 1, reader),
      ),
    );
    if (found?.number === version) return found.version;
    throw new Problem(
      'not_found',
      `The product "${sku}" has no such version, or it is older than CHANGE_RETENTION_DAYS.`,
    );
  }
}

async function versionsUpTo<Stored>(
  runner: SqlRunner,
  sku: string,
  newest: number,
  take: number,
  reader: RowReader<Stored>,
): Promise<{ number: number; version: Version | Stored }[]> {
  const keep = (row: VersionRow) => ({ number: row.version, version: reader.keep(toVersion(row)) });
  const [current] = await runner.query<VersionRow>(
    sql`SELECT ${PRODUCT_COLUMNS}, "changedBy" FROM "Product" product WHERE sku = ${sku}`,
  );
  if (!current) throw notFound('product', sku);
  const latest = current.version <= newest ? [keep(current)] : [];

  const rows = sql`
    SELECT product FROM "ProductVersion"
    WHERE "productId" = ${current.id}::int AND version <= ${newest}::int
    ORDER BY version DESC LIMIT ${take - latest.length}::int`;
  const replaced = await reader.read(
    runner,
    { rows, longJson: ['product'] },
    ({ product }: { product: ReplacedRow }) =>
      keep({
        ...product,
        createdAt: new Date(product.createdAt),
        updatedAt: new Date(product.updatedAt),
      }),
  );
  return [...latest, ...replaced];
}

const toVersion = (row: VersionRow): Version => ({
  ...toProduct(row),
  ...(row.changedBy && { changedBy: row.changedBy }),
});
