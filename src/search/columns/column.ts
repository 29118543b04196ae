import { identifier, sql, type Sql } from '../../database/sql.js';
import type { Cast, Field } from '../../query/filter/filter.js';
import { hasInexactNumber } from '../../json/exact-json.js';
import { isJsonObject, type Json, type Path } from '../../json/json.js';
import { PROPERTIES } from '../../query/sql/filter.sql.js';
import { jsonAt, sortable } from '../../query/sql/json-filter.sql.js';
import { Dictionary, grown, KIND } from './dictionary.js';

/** What a column holds: a `jsonb` expression on `product`. */
export interface Source {
  key: string;
  value: Sql;
}

export function pathSource(path: Path, cast?: Cast): Source {
  const value = jsonAt(PROPERTIES, path);
  return {
    key: JSON.stringify([path, cast]),
    value: cast ? sql`to_jsonb(${sortable(value, cast)})` : value,
  };
}

export const fieldSource = (field: Field | 'collections'): Source => ({
  key: field,
  value: sql`to_jsonb(product.${identifier(field)})`,
});

const MAX_VALUE_BYTES = 16_384;

/** A value on its way to a column. Objects are never sent whole, so they are free to stand for what is not a value. */
export const packed = (value: Sql): Sql => sql`CASE
  WHEN ${value} IS NULL THEN '{}'
  WHEN jsonb_typeof(${value}) = 'object' THEN '{"object":1}'
  WHEN pg_column_size(${value}) > ${MAX_VALUE_BYTES}::int THEN '{"large":1}'
  ELSE ${value}
END`;

/** One code for each slot of the store. */
export class Column {
  readonly dictionary = new Dictionary();
  codes: Int32Array;
  lastUsed = performance.now();
  /** False once it has met a value that it cannot hold exactly. */
  isFaithful = true;

  constructor(
    readonly source: Source,
    slots: number,
  ) {
    this.codes = new Int32Array(slots);
  }

  get bytes(): number {
    return this.codes.byteLength + this.dictionary.bytes;
  }

  /** `text` is a JSON array of `packed` values. A slot of -1 is passed over. */
  write(slots: readonly number[], text: string, slotCount: number): void {
    this.codes = grown(this.codes, slotCount);
    if (hasInexactNumber(text)) this.isFaithful = false;
    const values = JSON.parse(text) as Json[];
    slots.forEach((slot, index) => {
      const value = values[index] as Json;
      if (slot < 0) return;
      if (isJsonObject(value) && value.large) this.isFaithful = false;
      this.codes[slot] =
        isJsonObject(value) && !value.object ? KIND.missing : this.dictionary.encode(value);
    });
  }
}
