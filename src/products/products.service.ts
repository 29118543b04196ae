import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Database, type Transaction } from '../database/database.js';
import { Prisma } from '../database/generated/client.js';
import { asPrismaJson } from '../database/prisma-json.js';
import { sql } from '../database/sql.js';
import { explainInUse } from '../database/tree-nodes.js';
import type { WriteContext } from '../database/write-context.js';
import { checkPreconditions, type Preconditions } from '../validation/preconditions.js';
import type { Json } from '../json/json.js';
import { codeFault } from '../json/text.js';
import { toJson } from '../json/parse-json.js';
import { invalid, notFound } from '../problem.js';
import { checkProducts } from './check-product.js';
import { deleteProducts } from './delete-products.js';
import { etagOf } from './etag.js';
import { applyPatch, EXACT_COLUMNS, storePatched, type ExactRow } from './patches/apply-patch.js';
import {
  jsonPatchSchema,
  mergePatchSchema,
  type JsonPatch,
  type MergePatch,
} from './patches/patch.schema.js';
import { fromJsonPatch, fromMergePatch, type ProductPatch } from './patches/product-patch.js';
import {
  parseProduct,
  parseProductFields,
  type ProductFields,
  type ProductInput,
} from '../query/product.dto.js';
import { STORED_VIEW, type ReadContext } from '../query/view.js';
import { parseWith } from '../validation/parse-with.js';
import type { TypedBody } from '../validation/typed-body.js';
import { PRODUCT_COLUMNS, toProduct, type ProductRow } from '../query/product-row.js';
import type { Product, ProductContent } from '../query/product-fields.js';
import { explainWriteError } from './write-errors.js';

export type WriteOptions = Preconditions & WriteContext;

@Injectable()
export class ProductsService {
  constructor(private readonly database: Database) {}

  async get(sku: string, { view = STORED_VIEW }: ReadContext = {}): Promise<Product> {
    const statement = sql`
      SELECT ${PRODUCT_COLUMNS} FROM ${view.products} product WHERE sku = ${sku}`;
    const [row] = await this.database.direct.query<ProductRow>(statement);
    if (!row) throw notFound('product', sku);
    return toProduct(row);
  }

  async create<Given>(
    body: TypedBody<Given, ProductInput>,
    context: WriteContext = {},
  ): Promise<Product> {
    const content = parseProduct(toJson(body), randomUUID());
    return this.database.write((tx) => insert(tx, content), context);
  }

  async put<Given>(
    sku: string,
    body: TypedBody<Given, ProductInput>,
    options: WriteOptions = {},
  ): Promise<{ product: Product; created: boolean }> {
    const fault = codeFault(sku);
    if (fault) throw invalid('/sku', fault);
    const content = parseProduct(toJson(body), sku);
    return this.database.write(async (tx) => {
      // There may be no row to lock yet. Of two PUTs that would create it, the second replaces.
      await tx.execute(sql`SELECT pg_advisory_xact_lock(hashtextextended(${sku}, 0))`);
      const row = await lock(tx, sku);
      const current = row && fromExact(row);
      checkPreconditions('product', sku, current && etagOf(current), options);
      if (current) return { product: await update(tx, current, content), created: false };
      if (content.sku !== sku)
        throw invalid('/sku', 'must be the SKU in the URL, since there is no product to rename');
      return { product: await insert(tx, content), created: true };
    }, options);
  }

  /** Replaces each named field whole, and leaves the others untouched. */
  async patch<Given>(
    sku: string,
    body: TypedBody<Given, ProductFields>,
    options: WriteOptions = {},
  ): Promise<Product> {
    const fields = parseProductFields(toJson(body));
    return this.change(sku, options, (tx, row) => update(tx, fromExact(row), fields));
  }

  /** RFC 7396. */
  async mergePatch<Given>(
    sku: string,
    body: TypedBody<Given, MergePatch>,
    options: WriteOptions = {},
  ): Promise<Product> {
    return this.edit(sku, fromMergePatch(parseWith(mergePatchSchema, toJson(body))), options);
  }

  /** RFC 6902. */
  async jsonPatch<Given>(
    sku: string,
    body: TypedBody<Given, JsonPatch>,
    options: WriteOptions = {},
  ): Promise<Product> {
    return this.edit(sku, fromJsonPatch(parseWith(jsonPatchSchema, toJson(body)), ''), options);
  }

  async delete(
    sku: string,
    { cascade = false, ...options }: WriteOptions & { cascade?: boolean } = {},
  ): Promise<void> {
    await this.change(sku, options, async (tx) => {
      await deleteProducts(tx, sql`product.sku = ${sku}`, cascade).catch(
        explainInUse(
          `The product "${sku}" has variants or relationships. ` +
            'Remove them first, or add ?cascade=true.',
        ),
      );
    });
  }

  private edit(sku: string, patch: ProductPatch, options: WriteOptions): Promise<Product> {
    return this.change(sku, options, async (tx, row) => {
      const patched = applyPatch(row, patch);
      if (!patched) return fromExact(row);
      await checkProducts(tx, [patched.content]);
      const [stored] = await storePatched(tx, [patched], true).catch(
        explainWriteError(patched.content.sku),
      );
      return fromExact(stored ?? row);
    });
  }

  /** The row stays locked from the read to the write, so concurrent changes build on each other. */
  private change<T>(
    sku: string,
    options: WriteOptions,
    work: (tx: Transaction, row: ExactRow) => Promise<T>,
  ): Promise<T> {
    return this.database.write(async (tx) => {
      const row = await lock(tx, sku);
      if (!row) throw notFound('product', sku);
      checkPreconditions('product', sku, etagOf(toProduct(row)), options);
      return work(tx, row);
    }, options);
  }
}

async function lock(tx: Transaction, sku: string): Promise<ExactRow | undefined> {
  const [row] = await tx.query<ExactRow>(
    sql`SELECT ${EXACT_COLUMNS} FROM "Product" product WHERE sku = ${sku} FOR NO KEY UPDATE`,
  );
  return row;
}

const fromExact = (row: ExactRow): Product =>
  toProduct({ ...row, properties: JSON.parse(row.properties ?? 'null') as Json });

async function insert(tx: Transaction, content: ProductContent): Promise<Product> {
  await checkProducts(tx, [content]);
  return toProduct(
    await tx.prisma.product.create({ data: toData(content) }).catch(explainWriteError(content.sku)),
  );
}

async function update(
  tx: Transaction,
  current: Product,
  fields: Partial<ProductContent>,
): Promise<Product> {
  const next = { ...current, ...fields };
  await checkProducts(tx, [next]);
  return toProduct(
    await tx.prisma.product
      .update({ where: { id: current.id }, data: toData(fields) })
      .catch(explainWriteError(next.sku)),
  );
}

/** Undefined leaves the column as it is. */
function toData<Fields extends Partial<ProductContent>>({
  properties,
  propertiesNull = 'DbNull',
  ...fields
}: Fields) {
  return {
    ...fields,
    properties:
      properties === null ? Prisma[propertiesNull] : properties && asPrismaJson(properties),
  };
}
