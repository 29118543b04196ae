import type { Session } from '../../database/session.js';
import { identifier, sql, type Sql } from '../../database/sql.js';
import { isJsonObject, type Json, type JsonObject } from '../../json/json.js';
import { textFault } from '../../json/text.js';
import type { Media } from '../../query/product-fields.js';

/** Longer than any key or option value of a shop. */
export const OUTLINE_CHARS = 300;
const OUTLINE_ITEMS = 20;
const OUTLINE_MEMBERS = 2000;
const SAMPLE_SIZE = 1000;

/** As much of a stored product as a reader needs. Long texts and lists are cut short. */
export interface StoredProduct {
  sku: string;
  name: string;
  description: string | null;
  category: string | null;
  parent: string | null;
  collections: string[];
  media: Media[];
  properties: JsonObject;
  hasVariants: boolean;
  /** Its own `parentProduct` is not looked up. */
  parentProduct?: StoredProduct;
}

type StoredRow = Omit<StoredProduct, 'properties'> & { properties: Json };

const COLUMNS = sql`
  product.sku, product.name, left(product.description, ${OUTLINE_CHARS}::int) AS description,
  product.category, product.parent, product.collections, product.media, product.properties,
  EXISTS (SELECT FROM "Product" variant WHERE variant.parent = product.sku OFFSET 0)
    AS "hasVariants"`;

/** Looks up, a batch at a time, the stored products that a file's rows are about. */
export class StoredProducts {
  private readonly indexes = new Set<string>();

  private constructor(
    private readonly session: Session,
    /** Then a first import asks the database nothing. */
    readonly isEmpty: boolean,
  ) {}

  static async open(session: Session): Promise<StoredProducts> {
    const found = await session.execute(sql`SELECT FROM "Product" LIMIT 1`);
    return new StoredProducts(session, found === 0);
  }

  async bySku(skus: (string | undefined)[]): Promise<Map<string, StoredProduct>> {
    const products = await this.find(skus, (wanted) => sql`product.sku = ANY (${wanted})`);
    return new Map(products.map((product) => [product.sku, product]));
  }

  variantsOf(skus: string[]): Promise<StoredProduct[]> {
    return this.find(skus, (wanted) => sql`product.parent = ANY (${wanted})`);
  }

  /** For those of these SKUs that have variants, how many. */
  async variantCounts(skus: string[]): Promise<Map<string, number>> {
    if (this.isEmpty) return new Map();
    const rows = await this.session.query<{ parent: string; count: number }>(sql`
      SELECT parent, count(*)::int FROM "Product" WHERE parent = ANY (${skus}::text[]) GROUP BY 1`);
    return new Map(rows.map(({ parent, count }) => [parent, count]));
  }

  /** The products whose top-level `key` is one of the values, as text or as a number. */
  async byProperty(key: string, values: (string | undefined)[]): Promise<StoredProduct[]> {
    if (this.isEmpty || values.every((value) => value === undefined)) return [];
    const index = await this.indexOn(key);
    return this.find(
      values,
      (wanted) =>
        sql`product.id = ANY (ARRAY(SELECT id FROM ${index} WHERE value = ANY (${wanted})))`,
    );
  }

  /** The properties of some products in each category. Null stands for those in none. */
  async *sample(
    categories: (string | null)[],
  ): AsyncGenerator<Pick<StoredRow, 'category' | 'properties'>[]> {
    if (this.isEmpty || categories.length === 0) return;
    const codes = categories.filter((code) => code !== null && !textFault(code));
    const first = (condition: Sql): Sql =>
      sql`(
      SELECT category, properties FROM "Product" WHERE ${condition} LIMIT ${SAMPLE_SIZE}::int)`;
    yield* this.session.batches(sql`
      SELECT sampled.* FROM unnest(${codes}::text[]) code,
        LATERAL ${first(sql`category = code`)} sampled
      UNION ALL
      ${first(categories.includes(null) ? sql`category IS NULL` : sql`FALSE`)}`);
  }

  /** One scan of the catalog serves the whole import, where a GIN lookup for each row would not. */
  private async indexOn(key: string): Promise<Sql> {
    const table = identifier(`stored_by_${key}`);
    if (this.indexes.has(key)) return table;
    this.indexes.add(key);
    await this.session.execute(sql`
      CREATE TEMPORARY TABLE ${table} AS
      SELECT id, left(properties ->> ${key}::text, ${OUTLINE_CHARS}::int) COLLATE "C" AS value
      FROM "Product" WHERE properties ? ${key}::text`);
    await this.session.execute(sql`CREATE INDEX ON ${table} (value)`);
    await this.session.execute(sql`ANALYZE ${table}`);
    return table;
  }

  private async find(
    texts: (string | undefined)[],
    condition: (wanted: Sql) => Sql,
  ): Promise<StoredProduct[]> {
    if (this.isEmpty) return [];
    const products = await this.read(texts, condition);
    const bySku = new Map(products.map((product) => [product.sku, product]));
    const missingParents = products.flatMap(({ parent }) =>
      parent === null || bySku.has(parent) ? [] : parent,
    );
    for (const parent of await this.read(
      missingParents,
      (wanted) => sql`product.sku = ANY (${wanted})`,
    )) {
      bySku.set(parent.sku, parent);
    }
    return products.map((product) => ({
      ...product,
      parentProduct: bySku.get(product.parent ?? ''),
    }));
  }

  private async read(
    texts: (string | undefined)[],
    condition: (wanted: Sql) => Sql,
  ): Promise<StoredProduct[]> {
    // These cells have not been checked yet, and PostgreSQL would refuse some.
    const wanted = [...new Set(texts)].filter((text) => text !== undefined && !textFault(text));
    if (wanted.length === 0) return [];
    // A cursor favours a plan that needs no sort. Without OFFSET 0, that is a walk through the whole
    // primary key, for each batch of rows.
    const query = sql`
      SELECT ${COLUMNS} FROM (
        SELECT * FROM "Product" product WHERE ${condition(sql`${wanted}::text[]`)} OFFSET 0
      ) product ORDER BY id`;
    const products: StoredProduct[] = [];
    for await (const rows of this.session.batches<StoredRow>(query)) {
      for (const row of rows) {
        const properties = outline(row.properties);
        products.push({ ...row, properties: isJsonObject(properties) ? properties : {} });
      }
    }
    return products;
  }
}

/** Cuts a value short, in place, so that a batch of large products fits in memory. */
function outline(value: Json): Json {
  if (typeof value === 'string') {
    // Through a buffer, since a slice would keep the whole text alive.
    return value.length > OUTLINE_CHARS
      ? Buffer.from(value.slice(0, OUTLINE_CHARS)).toString()
      : value;
  }
  if (Array.isArray(value)) return value.slice(0, OUTLINE_ITEMS).map(outline);
  if (!isJsonObject(value)) return value;
  Object.keys(value).forEach((key, index) => {
    if (index < OUTLINE_MEMBERS) value[key] = outline(value[key] ?? null);
    else delete value[key];
  });
  return value;
}
