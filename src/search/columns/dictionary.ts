import { isScalar, type Json, type Scalar } from '../../json/json.js';

/** What a code stands for. The kinds up to `object` have one code each, which is their own number. */
export const KIND = {
  deleted: 0,
  missing: 1,
  null: 2,
  false: 3,
  true: 4,
  object: 5,
  number: 6,
  string: 7,
  array: 8,
} as const;

/** Arrays repeat where they are few, as with collections. Where they are many, looking for repeats costs more than it saves. */
const MAX_SHARED_ARRAYS = 4096;
/** What V8 spends on an entry of a Map, with room to grow, and on a string's or a number's header. */
const ENTRY_BYTES = 96;

export function grown<Items extends Uint8Array | Int32Array | Float64Array>(
  items: Items,
  length: number,
): Items {
  if (length <= items.length) return items;
  const larger = new (items.constructor as new (length: number) => Items)(
    Math.max(length, Math.ceil(items.length * 1.25) + 64),
  );
  larger.set(items);
  return larger;
}

/** The distinct values of one column, each under a code. An object is just "an object". */
export class Dictionary {
  size: number = KIND.number;
  kinds = Uint8Array.from({ length: this.size }, (_, code) => code);
  /** A number's value, or a string's rank in the database's collation. */
  numbers = new Float64Array(this.size);
  /** A string's place in `texts`, or an array's in `elements`. */
  places = new Int32Array(this.size);
  readonly texts: string[] = [];
  /** For each array its length, then the codes of its distinct scalars. */
  elements = new Int32Array(0);
  /** How many of the texts have been ranked. */
  rankedTexts = 0;
  /** Whether any value is an array or an object, whose order the cache does not know. */
  hasContainers = false;

  private elementCount = 0;
  private heapBytes = 0;
  private readonly scalars = new Map<string | number, number>();
  private readonly arrays = new Map<string, number>();

  get bytes(): number {
    return (
      this.heapBytes +
      this.kinds.byteLength +
      this.numbers.byteLength +
      this.places.byteLength +
      this.elements.byteLength
    );
  }

  get distinctScalars(): number {
    return this.scalars.size;
  }

  /** The code of a scalar, if it has one. */
  find(value: Scalar): number | undefined {
    if (value === null) return KIND.null;
    return typeof value === 'boolean' ? KIND[`${value}`] : this.scalars.get(value);
  }

  encode(value: Json): number {
    if (!isScalar(value)) {
      this.hasContainers = true;
      return Array.isArray(value) ? this.encodeArray(value) : KIND.object;
    }
    const known = this.find(value);
    if (known !== undefined) return known;
    const isText = typeof value === 'string';
    const code = isText
      ? this.add(KIND.string, 0, this.texts.push(value) - 1)
      : this.add(KIND.number, value as number, 0);
    this.scalars.set(value as string | number, code);
    this.heapBytes += ENTRY_BYTES + (isText ? 2 * value.length : 0);
    return code;
  }

  scalar(code: number): Scalar {
    const kind = this.kinds[code];
    if (kind === KIND.string) return this.texts[this.places[code]!]!;
    return kind === KIND.number
      ? this.numbers[code]!
      : kind === KIND.null
        ? null
        : kind === KIND.true;
  }

  /** Where the elements of an array begin and end. */
  startOf(code: number): number {
    return this.places[code]! + 1;
  }

  endOf(code: number): number {
    return this.startOf(code) + this.elements[this.places[code]!]!;
  }

  private encodeArray(items: Json[]): number {
    const codes = [...new Set(items.filter(isScalar).map((item) => this.encode(item)))];
    const key = this.arrays.size < MAX_SHARED_ARRAYS || codes.length < 2 ? codes.join() : undefined;
    const known = key === undefined ? undefined : this.arrays.get(key);
    if (known !== undefined) return known;
    const code = this.add(KIND.array, 0, this.elementCount);
    this.elements = grown(this.elements, this.elementCount + codes.length + 1);
    this.elements[this.elementCount++] = codes.length;
    for (const element of codes) this.elements[this.elementCount++] = element;
    if (key !== undefined && this.arrays.size < MAX_SHARED_ARRAYS) {
      this.arrays.set(key, code);
      this.heapBytes += ENTRY_BYTES + key.length;
    }
    return code;
  }

  private add(kind: number, number: number, place: number): number {
    const code = this.size++;
    if (this.size > this.kinds.length) {
      [this.kinds, this.numbers, this.places] = [
        grown(this.kinds, this.size),
        grown(this.numbers, this.size),
        grown(this.places, this.size),
      ];
    }
    this.kinds[code] = kind;
    this.numbers[code] = number;
    this.places[code] = place;
    return code;
  }
}
