import { member } from '../../json/json.js';
import { RowFault } from '../drafts/drafts.js';
import { checkedCode } from '../drafts/record.js';
import type { Warn } from '../notes.js';
import type { StoredProduct } from '../stored/stored-products.js';
import { madeUpSkuFault, withoutRepeatMark, type Identity } from './row-identity.js';
import type { OptionValue } from './shopify-cells.js';
import { handleOf, hasMadeUpSku, type Family } from './shopify-families.js';
import type { GroupedRow } from './shopify-groups.js';

export interface VariantRow extends GroupedRow {
  options: OptionValue[];
  /** The SKU that its handle and options give. */
  derivedSku: string;
}

export interface VariantIdentity extends Identity {
  /** The row's SKU, where another product has it. */
  sourceSku?: string;
}

/**
 * Pairs the variant rows of one handle with its stored variants, as Shopify would: by SKU, and
 * without one by options. Shops repeat SKUs, so the surest pairs are made first, and a stored
 * variant goes to one row only.
 */
export class VariantMatcher {
  private readonly matches = new Map<VariantRow, StoredProduct>();
  private readonly unmatched: Set<StoredProduct>;

  constructor(
    private readonly rows: VariantRow[],
    private readonly family: Family,
    private readonly warn: Warn,
    private readonly skuHeader: string | null,
  ) {
    // A product that stood alone under its handle becomes the parent once it has several variants.
    const candidates = family.variants.filter(
      (variant) => rows.length === 1 || variant !== family.head,
    );
    this.unmatched = new Set(candidates);
    const isOnly = rows.length === 1 && candidates.length === 1 && !family.hasParent;

    this.pair((row, variant) => hasSku(variant, row) && this.hasOptions(variant, row));
    this.pair((row, variant) => hasSku(variant, row));
    this.pair((row, variant) => this.lacksOwnSku(row) && wasMadeFor(variant, row));
    this.pair((row, variant) => row.sku === undefined && (isOnly || this.hasOptions(variant, row)));
    this.pair(
      (row, variant) =>
        this.lacksOwnSku(row) && row.options.length > 0 && this.hasOptions(variant, row, true),
    );
    // The shop has given a SKU to a variant that had none, or has corrected a repeated one.
    this.pair(
      (row, variant) =>
        this.hasNewSku(row) && (wasMadeFor(variant, row) || (isOnly && hasMadeUpSku(variant))),
    );
  }

  matchOf(row: VariantRow): StoredProduct | undefined {
    return this.matches.get(row);
  }

  /** `isAlone` is for a row that is the whole product. */
  identify(row: VariantRow, isAlone: boolean): VariantIdentity {
    const stored = this.matches.get(row);
    if (stored) return this.identifyStored(row, stored);
    const { sku, handle } = row;
    if (sku !== undefined && !this.lacksOwnSku(row))
      return this.identifyBySku(row, checkedCode(sku, 'SKU'));
    if (isAlone && sku === undefined) {
      const { head } = this.family;
      return head ? { draft: { sku: head.sku }, stored: head } : madeUp(handle);
    }

    const reason = sku
      ? `repeats the SKU "${sku}", which is kept in properties.sourceSku`
      : 'has no SKU';
    this.warn(
      row.row.number,
      this.skuHeader,
      `${reason}. It got "${row.derivedSku}", from its handle and options.`,
    );
    return { ...madeUp(row.derivedSku), sourceSku: sku };
  }

  private identifyStored(row: VariantRow, stored: StoredProduct): VariantIdentity {
    if (row.sku === undefined && !wasMadeFor(stored, row)) {
      const other = this.family.variants.find(
        (variant) => variant !== stored && this.hasOptions(variant, row),
      );
      if (other) {
        throw new RowFault(
          null,
          `fits both "${stored.sku}" and "${other.sku}"; give it a SKU or all its options`,
        );
      }
    }
    const isRenamed = row.sku !== undefined && !hasSku(stored, row) && this.hasNewSku(row);
    const newSku = isRenamed ? checkedCode(row.sku ?? '', 'SKU') : undefined;
    const isRepeat = row.sku !== undefined && row.sku !== stored.sku && !isRenamed;
    if (isRepeat && !hasSku(stored, row) && !wasMadeFor(stored, row)) {
      const outcome = `By its options, the row has updated "${stored.sku}".`;
      const detail = `repeats the SKU "${row.sku}". ${outcome}`;
      this.warn(row.row.number, this.skuHeader, detail);
      return { draft: { sku: stored.sku }, stored };
    }
    return {
      draft: { sku: stored.sku, newSku },
      stored,
      sourceSku: isRepeat ? row.sku : undefined,
    };
  }

  private identifyBySku(row: VariantRow, sku: string): VariantIdentity {
    const holder = this.family.holders.get(sku);
    const otherHandle = holder && handleOf(holder) !== row.handle ? handleOf(holder) : undefined;
    if (holder && otherHandle !== undefined && hasMadeUpSku(holder))
      throw madeUpSkuFault(holder, 'handle');
    if (otherHandle !== undefined) {
      this.warn(
        row.row.number,
        this.skuHeader,
        `"${sku}" has moved from the handle "${otherHandle}" to this one.`,
      );
    }
    const twin = holder
      ? undefined
      : [...this.unmatched].find((variant) => this.hasOptions(variant, row));
    if (twin) {
      const remedy = 'If its SKU has changed, delete the old one.';
      const detail =
        `became a new product, though "${twin.sku}" has the same handle and options. ` + remedy;
      this.warn(row.row.number, this.skuHeader, detail);
    }
    return { draft: { sku }, stored: holder };
  }

  private pair(fits: (row: VariantRow, variant: StoredProduct) => boolean): void {
    for (const row of this.rows) {
      if (this.matches.has(row)) continue;
      for (const variant of this.unmatched) {
        if (!fits(row, variant)) continue;
        this.matches.set(row, variant);
        this.unmatched.delete(variant);
        break;
      }
    }
  }

  /** Whether the row has no SKU, or one that belongs to another row or to the stored parent. */
  private lacksOwnSku({ sku, skuIsTaken }: VariantRow): boolean {
    return (
      sku === undefined || skuIsTaken || (this.family.hasParent && sku === this.family.head?.sku)
    );
  }

  private hasNewSku(row: VariantRow): boolean {
    return !this.lacksOwnSku(row) && !this.family.holders.has(row.sku ?? '');
  }

  /** An option may have been renamed since, so its position counts too. */
  private hasOptions(
    { properties }: StoredProduct,
    { options }: VariantRow,
    inAnyCase = false,
  ): boolean {
    return options.every(({ position, key, value }) => {
      const keyAtPosition = this.family.optionKeys[position] ?? key;
      const stored = member(properties, key) ?? member(properties, keyAtPosition);
      return inAnyCase && typeof stored === 'string'
        ? stored.toLowerCase() === value.toLowerCase()
        : stored === value;
    });
  }
}

const madeUp = (sku: string): Identity => ({
  draft: { sku, skuSource: 'handle' },
  stored: undefined,
});

const hasSku = (variant: StoredProduct, { sku }: VariantRow): boolean =>
  sku !== undefined && (variant.sku === sku || variant.properties.sourceSku === sku);

/** Whether the variant has the SKU that would be made up for this row. */
const wasMadeFor = (variant: StoredProduct, row: VariantRow): boolean =>
  withoutRepeatMark(variant.sku) === row.derivedSku;
