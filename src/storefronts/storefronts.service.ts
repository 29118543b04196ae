import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Database } from '../database/database.js';
import type { Storefront as StorefrontRow } from '../database/generated/client.js';
import { asPrismaJson } from '../database/prisma-json.js';
import type { JsonObject } from '../json/json.js';
import { toJson } from '../json/parse-json.js';
import { codeFault } from '../json/text.js';
import { invalid, notFound } from '../problem.js';
import { decodeCursor, toPage, type Page } from '../query/cursor.js';
import { parseWhere } from '../query/filter/parse-where.js';
import type { PageRequest } from '../query/paging.js';
import { resolveFilters } from '../query/sql/resolve-filter.js';
import { STORED_VIEW } from '../query/view.js';
import { parseWith } from '../validation/parse-with.js';
import type { TypedBody } from '../validation/typed-body.js';
import {
  storefrontInputSchema,
  type Storefront,
  type StorefrontInput,
} from './storefront.schema.js';

const fromRow = (row: StorefrontRow): Storefront => row as Storefront;

/** Stores the definitions. What shoppers see through one is the job of `ShopWindow`. */
@Injectable()
export class StorefrontsService {
  constructor(private readonly database: Database) {}

  async list({ take, after }: PageRequest): Promise<Page<Storefront>> {
    const rows = await this.database.prisma.storefront.findMany({
      where: after === undefined ? undefined : { code: { gt: decodeCursor(after, z.string()) } },
      orderBy: { code: 'asc' },
      take: take + 1,
    });
    return toPage(rows.map(fromRow), take, ({ code }) => code);
  }

  async get(code: string): Promise<Storefront> {
    const row = await this.database.prisma.storefront.findUnique({ where: { code } });
    if (!row) throw notFound('storefront', code);
    return fromRow(row);
  }

  /** What the body leaves out is closed: not public, with no keys and no attachments. */
  async put<Given>(
    code: string,
    body: TypedBody<Given, StorefrontInput>,
  ): Promise<{ storefront: Storefront; created: boolean }> {
    const input = parseWith(storefrontInputSchema, toJson(body));
    const fault = codeFault(code);
    if (fault) throw invalid('/code', fault);
    if ((input.code ?? code) !== code) throw invalid('/code', 'must be the code in the URL');
    const filters = parseWhere(input.where);

    const data = {
      code,
      name: input.name ?? code,
      public: input.public ?? false,
      locales: input.locales ?? [],
      where: asPrismaJson((input.where ?? {}) as JsonObject),
      properties: input.properties ?? [],
      attachments: input.attachments ?? false,
      synonyms: asPrismaJson(input.synonyms ?? []),
    };
    return this.database.write(async (tx) => {
      // A bad SQL/JSON path is refused now, and not when a shopper comes.
      await resolveFilters(tx, STORED_VIEW, filters);
      const { count } = await tx.prisma.storefront.createMany({ data, skipDuplicates: true });
      const row = await tx.prisma.storefront.upsert({
        where: { code },
        create: data,
        update: data,
      });
      return { storefront: fromRow(row), created: count === 1 };
    });
  }

  async delete(code: string): Promise<void> {
    const { count } = await this.database.write((tx) =>
      tx.prisma.storefront.deleteMany({ where: { code } }),
    );
    if (count === 0) throw notFound('storefront', code);
  }
}
