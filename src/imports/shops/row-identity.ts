import { member } from '../../json/json.js';
import { RowFault, type ProductDraft } from '../drafts/drafts.js';
import type { ReaderContext } from '../readers/reader.js';
import type { StoredProduct } from '../stored/stored-products.js';

/** What a row has to find its product by. */
export interface RowKeys {
  sku: string | undefined;
  id: string | undefined;
}

export interface Identity {
  draft: Pick<ProductDraft, 'sku' | 'skuSource' | 'newSku'>;
  stored: StoredProduct | undefined;
}

export interface IdScheme {
  /** The property that holds the shop's id. */
  key: string;
  /** What the shop calls it. */
  label: string;
  /** Its ids are unique among all shops, and no other source of products has such ids. */
  isUniversal: boolean;
  isFromShop(product: StoredProduct): boolean;
}

/** Without the `~2` that a made-up SKU gets where it is taken. */
export const withoutRepeatMark = (sku: string): string => sku.replace(/(~\d+)+$/, '');

export const madeUpSkuFault = (holder: StoredProduct, madeFrom: string): RowFault =>
  new RowFault(
    'SKU',
    `"${holder.sku}" belongs to "${holder.name}", ` +
      `which had no SKU and got that one from its ${madeFrom}. ` +
      'Give that product a SKU of its own first',
  );

/**
 * Finds the stored products of one batch of rows, for a shop that gives every product an id besides
 * its SKU. The SKU comes first. A product without one is stored under its id, and keeps that id as
 * a property, which is how such a made-up SKU is told from a real one.
 */
export class RowIdentities {
  private constructor(
    private readonly scheme: IdScheme,
    private readonly hasSkuColumn: boolean,
    private readonly bySku: Map<string, StoredProduct>,
    private readonly byId: Map<string | undefined, StoredProduct[]>,
    private readonly warn: ReaderContext['warn'],
  ) {}

  static async load(
    scheme: IdScheme,
    hasSkuColumn: boolean,
    rows: RowKeys[],
    { stored, warn }: ReaderContext,
  ): Promise<RowIdentities> {
    const bySku = await stored.bySku(rows.map(({ sku }) => sku));
    const otherIds = rows.filter(({ sku }) => !bySku.has(sku ?? '')).map(({ id }) => id);
    const byId = new Map<string | undefined, StoredProduct[]>();
    for (const product of await stored.byProperty(scheme.key, otherIds)) {
      const id = idOf(product, scheme);
      byId.set(id, [...(byId.get(id) ?? []), product]);
    }
    return new RowIdentities(scheme, hasSkuColumn, bySku, byId, warn);
  }

  /** The product that a row is most likely about, without `identify`'s checks. */
  guess({ sku, id }: RowKeys): StoredProduct | undefined {
    return this.bySku.get(sku ?? '') ?? this.byId.get(id)?.[0];
  }

  /** Undefined for a row that has neither a SKU nor an id. */
  identify(row: number, { sku, id }: RowKeys, name: string | undefined): Identity | undefined {
    if (sku !== undefined) return this.identifyBySku(row, sku, id, name);
    return id === undefined ? undefined : this.identifyById(id, name);
  }

  private identifyBySku(
    row: number,
    sku: string,
    id: string | undefined,
    name: string | undefined,
  ): Identity {
    const { scheme } = this;
    const holder = this.bySku.get(sku);
    if (holder) {
      const isAnother =
        id !== undefined && this.hasMadeUpSku(holder) && idOf(holder, scheme) !== id;
      if (isAnother) throw madeUpSkuFault(holder, scheme.label);
      return { draft: { sku }, stored: holder };
    }

    const withId = this.byId.get(id) ?? [];
    const former = withId.find(
      (product) => this.hasMadeUpSku(product) && this.mayBeNamed(product, name),
    );
    if (former) return { draft: { sku: former.sku, newSku: sku }, stored: former };
    const twin = withId.find((product) => scheme.isFromShop(product));
    if (twin) {
      const remedy = 'If its SKU has changed, delete the old one.';
      this.warn(
        row,
        'SKU',
        `became a new product, though "${twin.sku}" has the same ${scheme.label}. ${remedy}`,
      );
    }
    return { draft: { sku }, stored: undefined };
  }

  private identifyById(id: string, name: string | undefined): Identity {
    const { scheme } = this;
    const withId = this.byId.get(id) ?? [];
    // An empty cell in a SKU column says that the product has no SKU. A stored product that has a
    // real one therefore needs more than the id to match, such as the same name.
    const likeliestFirst = [
      withId.filter((product) => this.hasMadeUpSku(product)),
      withId.filter(
        (product) =>
          scheme.isFromShop(product) && (!this.hasSkuColumn || this.mayBeNamed(product, name)),
      ),
      withId.filter(
        (product) => product.name === name || (!this.hasSkuColumn && name === undefined),
      ),
    ];
    const [stored, other] = likeliestFirst.find((products) => products.length > 0) ?? [];
    if (stored && other) {
      throw new RowFault(
        scheme.label,
        `belongs to both "${stored.sku}" and "${other.sku}"; give the row its SKU`,
      );
    }
    return { draft: stored ? { sku: stored.sku } : { sku: id, skuSource: 'id' }, stored };
  }

  private hasMadeUpSku(product: StoredProduct): boolean {
    return withoutRepeatMark(product.sku) === idOf(product, this.scheme);
  }

  /**
   * Whether a row with this name may mean the product. Two shops may feed one catalog, and the same
   * id then stands for two products, which only their names tell apart.
   */
  private mayBeNamed(product: StoredProduct, name: string | undefined): boolean {
    return this.scheme.isUniversal || name === undefined || name === product.name;
  }
}

function idOf({ properties }: StoredProduct, { key }: IdScheme): string | undefined {
  const id = member(properties, key);
  return typeof id === 'string' || typeof id === 'number' ? String(id) : undefined;
}
