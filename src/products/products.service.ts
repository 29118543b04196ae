import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Database, type Transaction } from '../database/database.js';
import { Prisma } from '../database/generated/client.js';
import { asPrismaJson } from '../database/prisma-json.js';
import { sql } from '../database/sql.js';
import { explainInUse } from '../database/tree-nodes.js';
import type { WriteContext } from '../database/write-context.js';
import { checkPreconditions, type Preconditions } from '../validation/preconditions.js';
import { codeFault } from '../json/text.js';
import { toJson } from '../json/parse-json.js';
import { invalid, notFound } from '../problem.js';
import { checkProducts } from './check-product.js';
import { deleteProducts } from './delete-products.js';
import { etagOf } from './etag.js';
import { lockExistingProduct, lockProduct } from './lock-product.js';
import { applyPatch, fromExact, replaceFields } from './patches/apply-patch.js';
import {
  jsonPatchSchema,
  mergePatchSchema,
  type JsonPatch,
  type MergePatch,
} from './patches/patch.schema.js';
import { PatchWriter, type PatchOptions } from './patches/patch-writer.js';
import { fromJsonPatch, fromMergePatch } from './patches/product-patch.js';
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
  private readonly patches: PatchWriter;

  constructor(private readonly database: Database) {
    this.patches = new PatchWriter(database);
  }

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
      const row = await lockProduct(tx, sku);
      const current = row && fromExact(row);
      checkPreconditions('product', sku, current && etagOf(current), options);
      if (current) return { product: await replace(tx, current.id, content), created: false };
      if (content.sku !== sku)
        throw invalid('/sku', 'must be the SKU in the URL, since there is no product to rename');
      return { product: await insert(tx, content), created: true };
    }, options);
  }

  /** Replaces each named field whole, and leaves the others untouched. */
  async patch<Given>(
    sku: string,
    body: TypedBody<Given, ProductFields>,
    options: PatchOptions = {},
  ): Promise<Product> {
    const fields = parseProductFields(toJson(body));
    return this.patches.write(sku, options, (row) => replaceFields(row, fields));
  }

  /** RFC 7396. */
  async mergePatch<Given>(
    sku: string,
    body: TypedBody<Given, MergePatch>,
    options: PatchOptions = {},
  ): Promise<Product> {
    const patch = fromMergePatch(parseWith(mergePatchSchema, toJson(body)));
    return this.patches.write(sku, options, (row) => applyPatch(row, patch));
  }

  /** RFC 6902. */
  async jsonPatch<Given>(
    sku: string,
    body: TypedBody<Given, JsonPatch>,
    options: PatchOptions = {},
  ): Promise<Product> {
    const patch = fromJsonPatch(parseWith(jsonPatchSchema, toJson(body)), '');
    return this.patches.write(sku, options, (row) => applyPatch(row, patch));
  }

  async delete(
    sku: string,
    { cascade = false, ...options }: WriteOptions & { cascade?: boolean } = {},
  ): Promise<void> {
    await this.database.write(async (tx) => {
      await lockExistingProduct(tx, sku, options);
      await deleteProducts(tx, sql`product.sku = ${sku}`, cascade).catch(
        explainInUse(
          `The product "${sku}" has variants or relationships. ` +
            'Remove them first, or add ?cascade=true.',
        ),
      );
    }, options);
  }
}

async function insert(tx: Transaction, content: ProductContent): Promise<Product> {
  await checkProducts(tx, [content]);
  return toProduct(
    await tx.prisma.product.create({ data: toData(content) }).catch(explainWriteError(content.sku)),
  );
}

async function replace(tx: Transaction, id: number, content: ProductContent): Promise<Product> {
  await checkProducts(tx, [content]);
  return toProduct(
    await tx.prisma.product
      .update({ where: { id }, data: toData(content) })
      .catch(explainWriteError(content.sku)),
  );
}

function toData({ properties, propertiesNull = 'DbNull', ...fields }: ProductContent) {
  return {
    ...fields,
    properties: properties === null ? Prisma[propertiesNull] : asPrismaJson(properties),
  };
}
