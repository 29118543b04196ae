import { member, type JsonObject } from '../../json/json.js';
import { Problem } from '../../problem.js';
import type { Media } from '../../query/product-fields.js';
import { splitAtCommas } from '../../formats/cell.js';
import { isFilled, type SheetRow } from '../../formats/sheet.js';
import { RowFault, type Entry, type NodeDraft, type ProductDraft } from '../drafts/drafts.js';
import { catchRowFaults } from '../drafts/record-reader.js';
import { slug } from '../drafts/slug.js';
import { nodesAlong } from '../drafts/tree-path.js';
import type { ReaderContext } from '../readers/reader.js';
import type { StoredProduct } from '../stored/stored-products.js';
import type { PropertyColumn, RowTarget } from '../cells/property-cells.js';
import { filledOnly, productEntry } from './shop.js';
import type { ShopifyCells } from './shopify-cells.js';
import type { Family } from './shopify-families.js';
import type { GroupedRow, HandleGroup } from './shopify-groups.js';
import { imageAt, productImages } from './shopify-images.js';
import { variantName } from './shopify-variant-name.js';
import { VariantMatcher, type VariantIdentity, type VariantRow } from './shopify-variants.js';

/** One handle's rows, set against what is stored under it. */
interface Listing {
  rows: GroupedRow[];
  family: Family;
  /** The row that describes the product. */
  main: GroupedRow;
  /** Those of `main`'s cells that describe the product. */
  productColumns: PropertyColumn[];
  variants: VariantRow[];
  matcher: VariantMatcher;
}

/** What the main row says of the product, and the category and collection that it names. */
interface ProductPart {
  draft: Omit<ProductDraft, 'sku'>;
  nodes: Entry[];
}

const attempt = ({ row }: GroupedRow, read: () => Entry[]): Entry[] =>
  [catchRowFaults(row.number, read)].flat();

/**
 * Turns a handle into one product if it has one variant, and else into a parent and its variants.
 */
export class ShopifyMapping {
  constructor(
    private readonly cells: ShopifyCells,
    private readonly context: ReaderContext,
  ) {}

  targetsOf({ rows }: HandleGroup, { head, variants }: Family): RowTarget[] {
    const type = rows
      .map(({ row }) => this.cells.typed.peek(row, this.cells.at.type))
      .find(Boolean);
    const category = type ? slug(type) : this.context.options.category;
    return [head, ...variants].map((stored) => ({ category, stored }));
  }

  toEntries({ rows }: HandleGroup, family: Family): Entry[] {
    const { typed, at } = this.cells;
    const main = rows.find(({ row }) => typed.text(row, at.title)) ?? rows[0];
    if (!main) return [];
    const variants = rows
      .filter(({ isVariant }) => isVariant)
      .map((row) => this.toVariantRow(row, main, family));
    this.refuseSeveralLocations(variants);
    const matcher = new VariantMatcher(
      variants,
      family,
      this.context.warn,
      typed.table.headers[at.sku] ?? null,
    );
    const productColumns = this.productColumnsOf(main, variants, matcher);
    const listing = { rows, family, main, productColumns, variants, matcher };

    const [first, second] = variants;
    const isStoredVariant =
      first && family.hasParent && (matcher.matchOf(first) ?? !this.cells.deniesOptions(first.row));
    if (second ?? isStoredVariant) return attempt(main, () => this.toParentAndVariants(listing));
    return attempt(first ?? main, () => this.toSingleProduct(listing));
  }

  private toVariantRow(row: GroupedRow, main: GroupedRow, family: Family): VariantRow {
    const options = this.cells.optionsOf(row.row, main.row, family);
    const derivedSku = slug(row.handle, ...options.map(({ value }) => value)) || row.handle;
    return { ...row, options, derivedSku };
  }

  private refuseSeveralLocations(variants: VariantRow[]): void {
    if (!this.cells.isInventory) return;
    const firstRows = new Map<string, number>();
    for (const { row, sku = '', derivedSku } of variants) {
      const key = `${derivedSku} ${sku}`;
      const earlier = firstRows.get(key);
      if (earlier !== undefined) {
        throw new Problem(
          'invalid',
          'This is a Shopify inventory export, with a row for each location: ' +
            `rows ${earlier} and ${row.number} ` +
            'are one variant. Export one location only, or the products instead.',
        );
      }
      firstRows.set(key, row.number);
    }
  }

  /**
   * The columns of the main row that describe the product. If the file lacks the product's first
   * row, a variant's row stands in, and the values in which that variant differs from its parent
   * are left out.
   */
  private productColumnsOf(
    main: GroupedRow,
    variants: VariantRow[],
    matcher: VariantMatcher,
  ): PropertyColumn[] {
    const { typed, at, productColumns } = this.cells;
    const variant = variants.find(({ row }) => row === main.row);
    const stored = variant && matcher.matchOf(variant);
    const parent = stored?.parentProduct;
    if (!stored || !parent || typed.text(main.row, at.title)) return productColumns;
    const isShared = ({ path: [key = ''] }: PropertyColumn): boolean =>
      JSON.stringify(member(stored.properties, key)) ===
      JSON.stringify(member(parent.properties, key));
    return productColumns.filter(isShared);
  }

  private toParentAndVariants(listing: Listing): Entry[] {
    const { family, main, variants } = listing;
    const { draft, nodes } = this.toProductPart(listing, family.head);
    this.checkLostImages(main.row, family.head, draft.media);
    if (family.parentSku !== main.handle && !family.head) {
      const detail =
        `"${main.handle}" is the SKU of another product, ` +
        `so this one got "${family.parentSku}".`;
      this.context.warn(main.row.number, 'Handle', detail);
    }
    return [
      ...nodes,
      productEntry(main.row.number, { ...draft, sku: family.parentSku, namesVariants: true }),
      ...variants.flatMap((variant) =>
        attempt(variant, () => [this.toVariant(listing, variant, draft)]),
      ),
    ];
  }

  private toVariant(listing: Listing, variant: VariantRow, product: ProductPart['draft']): Entry {
    const { family, matcher } = listing;
    const identity = matcher.identify(variant, false);
    const { stored } = identity;
    const image = imageAt(this.cells, variant.row, this.cells.at.variantImage);
    this.cells.properties.emptied.checkField(
      variant.row,
      this.cells.at.variantImage,
      stored,
      'images',
    );
    // A product that stood alone is becoming a variant. Its product-level values would otherwise
    // count as the variant's own, and would not follow the parent.
    const joinsParent = stored !== undefined && stored.parent === null;
    return productEntry(variant.row.number, {
      ...identity.draft,
      name: variantName(variant, stored, product.name, family),
      parent: family.parentSku,
      category: joinsParent ? product.category : undefined,
      media: image && [image],
      properties: {
        ...(joinsParent && product.properties),
        ...this.variantProperties(listing, variant, identity, product.category),
      },
    });
  }

  private toSingleProduct(listing: Listing): Entry[] {
    const { main, variants, matcher } = listing;
    const [variant = { ...main, options: [], derivedSku: main.handle }] = variants;
    const identity =
      variants.length > 0 ? matcher.identify(variant, true) : this.identifyProduct(listing);
    const { draft, nodes } = this.toProductPart(listing, identity.stored);

    const image = imageAt(this.cells, variant.row, this.cells.at.variantImage);
    const images = draft.media ?? this.keptMedia(identity.stored);
    const addsImage = image !== undefined && !images.some(({ url }) => url === image.url);
    const media = addsImage ? [...images, image] : draft.media;
    this.checkLostImages(main.row, identity.stored, media);
    const properties = {
      ...draft.properties,
      ...this.variantProperties(listing, variant, identity, draft.category),
    };
    const namesVariants = identity.stored?.hasVariants;
    return [
      ...nodes,
      productEntry(variant.row.number, {
        ...draft,
        ...identity.draft,
        media,
        properties,
        namesVariants,
      }),
    ];
  }

  /** For a handle whose rows have neither a SKU, a price nor options. */
  private identifyProduct({ family, main, rows }: Listing): VariantIdentity {
    const { typed, variantColumns } = this.cells;
    const [only, other] = family.variants;
    const ofVariant = variantColumns.find(({ index }) =>
      rows.some(({ row }) => isFilled(row.cells[index])),
    );
    if (family.hasParent && ofVariant) {
      throw typed.fault(
        ofVariant.index,
        'describes one of several variants; add their SKUs or their options',
      );
    }
    if (!family.head && only && other) {
      throw new RowFault(null, `fits both "${only.sku}" and "${other.sku}"; give it a SKU`);
    }
    const stored = family.head ?? only;
    return {
      draft: stored ? { sku: stored.sku } : { sku: main.handle, skuSource: 'handle' },
      stored,
    };
  }

  private toProductPart(listing: Listing, stored: StoredProduct | undefined): ProductPart {
    const { typed, at, properties: propertyCells } = this.cells;
    const { row, handle } = listing.main;
    const type = this.nodeAt(row, at.type);
    const collection = this.nodeAt(row, at.collection);
    const category = type?.code ?? this.context.options.category;
    const name = typed.text(row, at.title) || undefined;
    if (!name && at.title >= 0 && !stored) {
      this.context.warn(
        row.number,
        'Title',
        `is empty in every row of the handle "${handle}". Check its spelling.`,
      );
    }

    if (!stored) this.checkNewBesideStored(listing, name);

    const properties = propertyCells.readFlat(row, { category, stored }, listing.productColumns);
    const tags = typed.text(row, at.tags);
    if (tags !== undefined) properties.tags = splitAtCommas(tags);
    if (name !== undefined) this.checkEmptied(row, stored, properties);

    const rows = listing.rows.map((other) => other.row);
    const lacksFirstRow = at.title >= 0 && name === undefined;
    const lacksVariants =
      listing.variants.length > 0 && listing.variants.length < listing.family.variants.length;
    const media = productImages(
      this.cells,
      rows,
      this.keptMedia(stored),
      !lacksFirstRow && !lacksVariants,
    );
    const description = typed.text(row, at.description);
    const implied = (kind: 'categories' | 'collections', draft: NodeDraft | undefined): Entry[] =>
      draft ? [{ kind, row: row.number, implied: true, draft }] : [];
    return {
      draft: {
        name,
        description,
        category,
        collections: collection && [collection.code],
        media,
        properties,
      },
      nodes: [...implied('categories', type), ...implied('collections', collection)],
    };
  }

  private variantProperties(
    { main, productColumns }: Listing,
    { row, options }: VariantRow,
    { stored, sourceSku }: VariantIdentity,
    category: string | null | undefined,
  ): JsonObject {
    const { typed, at, properties: propertyCells, variantColumns } = this.cells;
    const all = propertyCells.columns;
    const columns =
      row === main.row ? all.filter((column) => !productColumns.includes(column)) : all;
    const named = filledOnly([
      ['price', typed.price(row, at.price)],
      ['sourceSku', sourceSku],
      ...options.map(({ key, value }): [string, string] => [key, value]),
    ]);
    const properties = {
      ...propertyCells.readFlat(row, { category, stored }, columns),
      ...Object.fromEntries(named),
    };
    propertyCells.checkEmptied(row, stored, properties, variantColumns);
    propertyCells.emptied.check(row, at.price, stored, ['price']);
    return properties;
  }

  /**
   * Checks a row that makes a new product beside a stored one with the same handle. The new one has
   * only what this file says, so it needs at least a title, and gets a warning.
   */
  private checkNewBesideStored({ family, main }: Listing, title: string | undefined): void {
    const [sibling] = family.variants;
    if (!sibling) return;
    const what = `makes a new product beside "${sibling.sku}", which has the same handle`;
    if (title === undefined)
      throw new RowFault(null, `${what}. Give it the title and the other product columns`);
    this.context.warn(
      main.row.number,
      null,
      `${what}. The new one has only the columns of this file.`,
    );
  }

  private nodeAt(row: SheetRow, index: number): NodeDraft | undefined {
    const { typed } = this.cells;
    const name = typed.text(row, index)?.trim();
    return name ? nodesAlong([name], typed.table.headers[index] ?? null)[0] : undefined;
  }

  private keptMedia(stored: StoredProduct | undefined): Media[] {
    return this.context.options.mode === 'replace' ? [] : (stored?.media ?? []);
  }

  /**
   * Whoever deletes the rows that hold only an image, to tidy a file, does not mean to delete the
   * images.
   */
  private checkLostImages(
    row: SheetRow,
    stored: StoredProduct | undefined,
    media: Media[] | undefined,
  ): void {
    const { typed, at, properties } = this.cells;
    if (!media && typed.text(row, at.title))
      properties.emptied.checkField(row, at.image, stored, 'images');
    const lost = media ? this.keptMedia(stored).length - media.length : 0;
    if (lost <= 0) return;
    const header = typed.table.headers[at.image] ?? null;
    this.context.warn(
      row.number,
      header,
      `has ${lost} image(s) fewer than "${stored?.sku}" had. They were removed.`,
    );
  }

  private checkEmptied(
    row: SheetRow,
    stored: StoredProduct | undefined,
    properties: JsonObject,
  ): void {
    const { at, properties: propertyCells, productColumns } = this.cells;
    const { emptied } = propertyCells;
    propertyCells.checkEmptied(row, stored, properties, productColumns);
    emptied.check(row, at.tags, stored, ['tags']);
    emptied.checkField(row, at.description, stored, 'description');
    emptied.checkField(row, at.type, stored, 'category');
    emptied.checkField(row, at.collection, stored, 'collections');
  }
}
