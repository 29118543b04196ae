import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { serverError, SQL_STATE } from '../database/database-errors.js';
import { Database, type Transaction } from '../database/database.js';
import { Prisma } from '../database/generated/client.js';
import { sealed } from '../database/prisma-json.js';
import { sql } from '../database/sql.js';
import { explainInUse, explainParentError } from '../database/tree-nodes.js';
import type { Json } from '../json/json.js';
import { codeFault } from '../json/text.js';
import { invalid, notFound, Problem } from '../problem.js';
import { checkProduct } from './check-product.js';
import { deleteProducts } from './delete-products.js';
import { checkPreconditions, type Preconditions } from './etag.js';
import { parseProduct, parseProductFields } from './product.dto.js';
import { PRODUCT_COLUMNS, toProduct, type Product, type ProductContent, type ProductRow } from './product.js';

@Injectable()
export class ProductsService {
  constructor(private readonly database: Database) {}

  async get(sku: string): Promise<Product> {
    const row = await this.database.prisma.product.findUnique({ where: { sku } });
    if (!row) throw notFound('product', sku);
    return toProduct(row);
  }

  async create(body: Json | undefined): Promise<Product> {
    const content = parseProduct(body, randomUUID());
    return this.database.write((tx) => insert(tx, content));
  }

  async put(
    sku: string,
    body: Json | undefined,
    preconditions: Preconditions = {},
  ): Promise<{ product: Product; created: boolean }> {
    const fault = codeFault(sku);
    if (fault) throw invalid('/sku', fault);
    const content = parseProduct(body, sku);
    return this.database.write(async (tx) => {
      // There may be no row to lock yet. Of two PUTs that would create it, the second replaces.
      await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${sku}, 0))`;
      const current = await lock(tx, sku);
      checkPreconditions(current, preconditions);
      if (current) return { product: await update(tx, current, content), created: false };
      if (content.sku !== sku) throw invalid('/sku', 'must be the SKU in the URL, since there is no product to rename');
      return { product: await insert(tx, content), created: true };
    });
  }

  /** Replaces each named field whole, and leaves the others untouched. */
  async patch(sku: string, body: Json | undefined, preconditions: Preconditions = {}): Promise<Product> {
    const fields = parseProductFields(body);
    return this.change(sku, preconditions, (tx, current) => update(tx, current, fields));
  }

  async delete(
    sku: string,
    { cascade = false, ...preconditions }: Preconditions & { cascade?: boolean } = {},
  ): Promise<void> {
    await this.change(sku, preconditions, async (tx) => {
      await deleteProducts(tx, sql`product.sku = ${sku}`, cascade).catch(
        explainInUse(`The product "${sku}" has variants or relationships. Remove them first, or add ?cascade=true.`),
      );
    });
  }

  private change<T>(
    sku: string,
    preconditions: Preconditions,
    work: (tx: Transaction, current: Product) => Promise<T>,
  ): Promise<T> {
    return this.database.write(async (tx) => {
      const current = await lock(tx, sku);
      if (!current) throw notFound('product', sku);
      checkPreconditions(current, preconditions);
      return work(tx, current);
    });
  }
}

async function lock(tx: Transaction, sku: string): Promise<Product | undefined> {
  const [row] = await tx.$queryRaw<ProductRow[]>(
    sql`SELECT ${PRODUCT_COLUMNS} FROM "Product" product WHERE sku = ${sku} FOR NO KEY UPDATE`,
  );
  return row && toProduct(row);
}

async function insert(tx: Transaction, content: ProductContent): Promise<Product> {
  await checkProduct(tx, content);
  return toProduct(await tx.product.create({ data: toData(content) }).catch(explainWriteError(content.sku)));
}

async function update(tx: Transaction, current: Product, fields: Partial<ProductContent>): Promise<Product> {
  const next = { ...current, ...fields };
  await checkProduct(tx, next);
  return toProduct(
    await tx.product.update({ where: { id: current.id }, data: toData(fields) }).catch(explainWriteError(next.sku)),
  );
}

/** Undefined leaves the column as it is. */
function toData<Fields extends Partial<ProductContent>>({ properties, propertiesNull = 'DbNull', ...fields }: Fields) {
  return { ...fields, properties: properties === null ? Prisma[propertiesNull] : properties && sealed(properties) };
}

const explainWriteError =
  (sku: string) =>
  (error: unknown): never => {
    const cause = serverError(error);
    if (cause?.state === SQL_STATE.unique && cause.message.includes('Product_sku_key')) {
      throw new Problem('sku_exists', `A product with the SKU "${sku}" exists. Choose another, or PUT to replace it.`);
    }
    return explainParentError('product', sku)(error);
  };
