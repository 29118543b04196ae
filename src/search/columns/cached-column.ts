import { sql, type Sql } from '../../database/sql.js';
import { hasInexactNumber } from '../../json/exact-json.js';
import { isJsonObject, type Json } from '../../json/json.js';
import type { ColumnSource } from './column-source.js';
import { Dictionary, KIND } from './dictionary.js';
import type { Families } from './families.js';
import { withCapacity } from './typed-arrays.js';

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

/** The values of one path or field, for all products. */
export class CachedColumn {
  readonly dictionary = new Dictionary();
  /** For each slot of the store, the dictionary code of that product's value. */
  codes: Int32Array;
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
    this.codes = new Int32Array(capacity);
  }

  markUsed(byStorefront: boolean): void {
    this.lastUsed = performance.now();
    this.isUsed = true;
    if (!byStorefront) this.isGuest = false;
  }

  get bytes(): number {
    return this.codes.byteLength + this.dictionary.bytes + (this.families?.bytes ?? 0);
  }

  /** `json` is an array with a `valueOrPlaceholder` for each of `slots`. `NO_SLOT` is skipped. */
  write(slots: readonly number[], json: string, slotCount: number): void {
    this.codes = withCapacity(this.codes, slotCount);
    if (hasInexactNumber(json)) this.isExact = false;
    const values = JSON.parse(json) as Json[];
    slots.forEach((slot, index) => {
      if (slot < 0) return;
      const code = this.encode(values[index] as Json);
      if (code !== this.codes[slot]) this.families?.changedSlots.push(slot);
      this.codes[slot] = code;
    });
    if (this.families?.isFarBehind) this.families = undefined;
  }

  private encode(value: Json): number {
    if (!isJsonObject(value) || value.object) return this.dictionary.encode(value);
    if (value.large) this.isExact = false;
    return KIND.missing;
  }
}
