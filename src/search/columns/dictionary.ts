import { isScalar, type Json, type Scalar } from '../../json/json.js';
import { withCapacity } from './typed-arrays.js';

/**
 * The kinds of value. Each kind up to `object` has a single code, which is the kind's own number.
 * Numbers, strings and arrays get a code for each distinct value.
 */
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

/**
 * Equal arrays share a code, which pays where there are few of them, as with collections. Past this
 * many, looking for repeats costs more than it saves, and a new array simply gets a new code.
 */
const MAX_SHARED_ARRAYS = 4096;
/** What V8 spends on a Map's entry, with room to grow, and on a string's or a number's header. */
const ENTRY_BYTES = 96;

/**
 * The distinct values of one column, each under a small integer, its code.
 *
 * A column holds one code for each product in place of the value. If a million products have twenty
 * colours, a filter is evaluated twenty times, once for each code, and the scan over the products
 * only looks the results up. Counting a facet is counting codes.
 *
 * `kinds`, `numbers` and `offsets` are indexed by code. Codes are given out in the order in which
 * values are met, and are never taken back. The dictionary keeps only what the cache's operators
 * need: all objects share one code, and an array is the set of its scalar elements.
 */
export class Dictionary {
  /** How many codes there are. It starts with those of the kinds that have a single code. */
  size: number = KIND.object + 1;
  kinds = Uint8Array.from({ length: this.size }, (_, code) => code);
  /** A number's value, or a string's rank in the database's collation. */
  numbers = new Float64Array(this.size);
  /** A string's index in `texts`, or an array's in `elements`. */
  offsets = new Int32Array(this.size);
  readonly texts: string[] = [];
  /** All arrays, one after another: each one's length, and then the codes of its elements. */
  elements = new Int32Array(0);
  /** How many of the texts `rankTexts` has ranked. Sorting needs all of them. */
  rankedTexts = 0;
  /** Whether any value is an array or an object, whose order the cache does not know. */
  hasContainers = false;
  hasValues = false;

  private elementCount = 0;
  private heapBytes = 0;
  private readonly scalars = new Map<string | number, number>();
  private readonly arrays = new Map<string, number>();

  get bytes(): number {
    return (
      this.heapBytes +
      this.kinds.byteLength +
      this.numbers.byteLength +
      this.offsets.byteLength +
      this.elements.byteLength
    );
  }

  get distinctScalars(): number {
    return this.scalars.size;
  }

  /** The code of a scalar, if it has one. */
  find(value: Scalar): number | undefined {
    if (value === null) return KIND.null;
    if (typeof value === 'boolean') return value ? KIND.true : KIND.false;
    return this.scalars.get(value);
  }

  /** The code of a value, which is added if it is new. */
  encode(value: Json): number {
    this.hasValues = true;
    if (!isScalar(value)) {
      this.hasContainers = true;
      return Array.isArray(value) ? this.encodeArray(value) : KIND.object;
    }
    // Null and the booleans are always found.
    return this.find(value) ?? this.addScalar(value as string | number);
  }

  /** The value of a scalar's code. */
  scalar(code: number): Scalar {
    const kind = this.kinds[code];
    if (kind === KIND.string) return this.texts[this.offsets[code]!]!;
    if (kind === KIND.number) return this.numbers[code]!;
    if (kind === KIND.null) return null;
    return kind === KIND.true;
  }

  /** The codes of an array's elements lie in `elements`, from `startOf` to just before `endOf`. */
  startOf(code: number): number {
    return this.offsets[code]! + 1;
  }

  endOf(code: number): number {
    return this.startOf(code) + this.elements[this.offsets[code]!]!;
  }

  private addScalar(value: string | number): number {
    let code: number;
    if (typeof value === 'string') {
      code = this.addCode(KIND.string, 0, this.texts.length);
      this.texts.push(value);
      this.heapBytes += 2 * value.length;
    } else {
      code = this.addCode(KIND.number, value, 0);
    }
    this.scalars.set(value, code);
    this.heapBytes += ENTRY_BYTES;
    return code;
  }

  private encodeArray(items: Json[]): number {
    const codes = [...new Set(items.filter(isScalar).map((item) => this.encode(item)))];
    const canShareMore = this.arrays.size < MAX_SHARED_ARRAYS;
    // The key of a very short array is cheap, so that one is still looked up.
    if (!canShareMore && codes.length >= 2) return this.addArray(codes);

    const key = codes.join();
    const known = this.arrays.get(key);
    if (known !== undefined) return known;
    const code = this.addArray(codes);
    if (canShareMore) {
      this.arrays.set(key, code);
      this.heapBytes += ENTRY_BYTES + key.length;
    }
    return code;
  }

  private addArray(codes: number[]): number {
    const start = this.elementCount;
    this.elementCount += 1 + codes.length;
    this.elements = withCapacity(this.elements, this.elementCount);
    this.elements[start] = codes.length;
    for (let at = 0; at < codes.length; at++) this.elements[start + 1 + at] = codes[at]!;
    return this.addCode(KIND.array, 0, start);
  }

  private addCode(kind: number, number: number, offset: number): number {
    const code = this.size;
    this.size++;
    if (this.size > this.kinds.length) {
      this.kinds = withCapacity(this.kinds, this.size);
      this.numbers = withCapacity(this.numbers, this.size);
      this.offsets = withCapacity(this.offsets, this.size);
    }
    this.kinds[code] = kind;
    this.numbers[code] = number;
    this.offsets[code] = offset;
    return code;
  }
}
