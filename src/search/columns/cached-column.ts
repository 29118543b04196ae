import { sql, type Sql } from '../../database/sql.js';
import { hasInexactNumber } from '../../json/exact-json.js';
import { isJsonObject, type Json } from '../../json/json.js';
import { BlockBounds } from './block-bounds.js';
import type { ColumnSource } from './column-source.js';
import { Dictionary, KIND } from './dictionary.js';
import type { Families } from './families.js';
import { withCapacity } from './typed-arrays.js';
import { ValueBits } from './value-bits.js';

const MAX_VALUE_BYTES = 16_384;

/**
 * A value as PostgreSQL sends it to a column. The cache never needs an object's content, so small
 * objects serve as placeholders: `{}` for a missing value, `{"object":1}` for any object, and
 * `{"large":1}` for a value that is too large to cache.
 */
export const valueOrPlaceholder = (value: Sql): Sql => sql`CASE
  WHEN ${value} IS NULL THEN '{}'
  WHEN jsonb_typeof(${value}) = 'object' THEN '{"object":1}'
  WHEN pg_column_size(${value}) > ${MAX_VALUE_BYTES}::int THEN '{"large":1}'
  ELSE ${value}
END`;

/**
 * As narrow as the dictionary allows, since a search is mostly a wait for memory. That halved the
 * time to count three facets over 30,000 of a million products, to 1 ms.
 */
export type Codes = Uint8Array | Uint16Array | Int32Array;

/** The values of one path or field, for all products. */
export class CachedColumn {
  readonly dictionary = new Dictionary();
  /** For each slot of the store, the dictionary code of that product's value. */
  codes: Codes;
  readonly valueBits = new ValueBits();
  /** For each code, how many slots have it. That of deleted products means nothing. */
  counts = new Int32Array(0);
  private bounds: BlockBounds | undefined;
  lastUsed = performance.now();
  /** False until a search has found it in the store. */
  isUsed = false;
  /**
   * False once the column has met a value that is too large, or a number that a double would round.
   * It could then answer differently from SQL, so it is no longer used.
   */
  isExact = true;
  /** Worked out from the column of the parents' ids, and told which of its slots change. */
  families: Families | undefined;

  constructor(
    readonly source: ColumnSource,
    capacity: number,
    /** True while only the searches of storefronts have used it. */
    public isGuest: boolean,
  ) {
    this.codes = new Uint8Array(capacity);
  }

  markUsed(byStorefront: boolean): void {
    this.lastUsed = performance.now();
    this.isUsed = true;
    if (!byStorefront) this.isGuest = false;
  }

  get bytes(): number {
    const { codes, counts, dictionary, valueBits, bounds, families } = this;
    const derivedBytes = valueBits.bytes + (bounds?.bytes ?? 0) + (families?.bytes ?? 0);
    return codes.byteLength + counts.byteLength + dictionary.bytes + derivedBytes;
  }

  /** They are worked out for the first search that sorts by this column. */
  get blockBounds(): BlockBounds {
    this.bounds ??= new BlockBounds(this.codes, this.dictionary);
    return this.bounds;
  }

  /** `json` is an array with a `valueOrPlaceholder` for each of `slots`. `NO_SLOT` is skipped. */
  write(slots: readonly number[], json: string, slotCount: number): void {
    if (slotCount > this.codes.length) {
      this.codes = withCapacity(this.codes, slotCount);
      this.valueBits.clear();
      this.bounds = undefined;
    }
    if (hasInexactNumber(json)) this.isExact = false;
    const values = JSON.parse(json) as Json[];
    // Variants mostly repeat the value of the product before them.
    let lastValue: Json | undefined;
    let lastCode = 0;
    slots.forEach((slot, index) => {
      if (slot < 0) return;
      const value = values[index] as Json;
      if (value !== lastValue) lastCode = this.encode(value);
      lastValue = value;
      this.setCode(slot, lastCode);
    });
    if (this.families?.isFarBehind) this.families = undefined;
  }

  setCode(slot: number, code: number): void {
    const former = this.codes[slot]!;
    if (code === former) return;
    if (code > 0xffff && !(this.codes instanceof Int32Array))
      this.codes = new Int32Array(this.codes);
    if (code > 0xff && this.codes instanceof Uint8Array) this.codes = new Uint16Array(this.codes);
    this.codes[slot] = code;
    if (code >= this.counts.length) this.counts = withCapacity(this.counts, code + 1);
    this.counts[former]!--;
    this.counts[code]!++;
    this.bounds?.include(slot, code);
    this.valueBits.move(slot, former, code);
    this.families?.changedSlots.push(slot);
  }

  private encode(value: Json): number {
    if (!isJsonObject(value) || value.object) return this.dictionary.encode(value);
    if (value.large) this.isExact = false;
    return KIND.missing;
  }
}
