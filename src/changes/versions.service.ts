import { Injectable } from '@nestjs/common';
import { Database, type Transaction } from '../database/database.js';
import { decodeCursor, toPage, type Page } from '../json/cursor.js';
import { expectInteger } from '../json/expect.js';
import type { PageRequest } from '../json/parameters.js';
import { MAX_INT32 } from '../limits.js';
import { notFound, Problem } from '../problem.js';
import { toProduct, type Product } from '../products/product.js';

/** `changedBy` is the name of the key that made this version, if one did. */
export type Version = Product & { changedBy?: string };

@Injectable()
export class VersionsService {
  constructor(private readonly database: Database) {}

  /** Newest first, beginning with the current one. */
  async list(sku: string, { take, after }: PageRequest): Promise<Page<Version>> {
    const newest = after === undefined ? MAX_INT32 : decodeCursor(after, expectInteger(1, MAX_INT32)) - 1;
    return toPage(
      await this.database.read((tx) => versionsUpTo(tx, sku, newest, take + 1)),
      take,
      ({ version }) => version,
    );
  }

  async get(sku: string, version: number): Promise<Version> {
    const isPossible = Number.isInteger(version) && version > 0 && version <= MAX_INT32;
    const [found] = await this.database.read((tx) => versionsUpTo(tx, sku, isPossible ? version : 0, 1));
    if (found?.version === version) return found;
    throw new Problem(
      'not_found',
      `The product "${sku}" has no such version, or it is older than CHANGE_RETENTION_DAYS.`,
    );
  }
}

async function versionsUpTo(tx: Transaction, sku: string, newest: number, take: number): Promise<Version[]> {
  const current = await tx.product.findUnique({ where: { sku } });
  if (!current) throw notFound('product', sku);
  const replaced = await tx.productVersion.findMany({
    where: { productId: current.id, version: { lte: newest } },
    orderBy: { version: 'desc' },
    take,
  });
  const older = replaced.map(({ product }) => {
    const row = product as unknown as typeof current;
    return { ...row, createdAt: new Date(row.createdAt), updatedAt: new Date(row.updatedAt) };
  });
  return [...(current.version <= newest ? [current] : []), ...older]
    .slice(0, take)
    .map((row) => ({ ...toProduct(row), ...(row.changedBy && { changedBy: row.changedBy }) }));
}
