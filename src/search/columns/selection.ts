import { foldFilter } from '../../query/filter/filter.js';
import type { ResolvedCondition, ResolvedFilter } from '../../query/sql/resolve-filter.js';
import type { View } from '../../query/view.js';
import { keepInAny, listBits, wordsFor } from './bits.js';
import type { CachedColumn, Codes } from './cached-column.js';
import { conditionSource } from './column-plan.js';
import type { ColumnStore } from './column-store.js';
import { KIND } from './dictionary.js';
import { passingCodes } from './truth-tables.js';
import { MAX_CODES_OF_CONDITION } from './value-bits.js';

/** A list of slots. Undefined stands for all products, which need not be written out. */
export type Selection = Int32Array | undefined;

/** A compiled filter. It returns those of the given slots that pass. */
type Narrow = (from: Selection) => Int32Array;

/** A condition on one column, as the table of the codes that pass. */
interface Test {
  column: CachedColumn;
  passing: Uint8Array;
}

const isCondition = (filter: ResolvedFilter): filter is ResolvedCondition =>
  !['and', 'or', 'not'].includes(filter.kind);

function onlyTrue({ dictionary }: CachedColumn): Uint8Array {
  const passing = new Uint8Array(dictionary.size);
  passing[KIND.true] = 1;
  return passing;
}

/** The codes that pass, or undefined if they are too many for `ValueBits`. */
function fewCodesOf({ passing }: Test): number[] | undefined {
  const codes: number[] = [];
  for (let code = passing.indexOf(1); code >= 0; code = passing.indexOf(1, code + 1)) {
    if (codes.push(code) > MAX_CODES_OF_CONDITION) return undefined;
  }
  return codes;
}

/** A table is as long as its dictionary, so a search keeps only a few of them for reuse. */
const MAX_KEPT_TABLES = 8;

/**
 * One block of memory that all searches reuse for their selections, since allocating it for each
 * would cost more than the scan. A scan reserves room for the case that every slot passes, and then
 * commits only as much as it has filled.
 */
class Arena {
  private memory = new Int32Array(0);
  private used = 0;

  reserve(length: number): Int32Array {
    if (this.used + length > this.memory.length) {
      // Earlier selections keep the old block alive for as long as they need it.
      this.memory = new Int32Array(2 * length + 1024);
      this.used = 0;
    }
    return this.memory.subarray(this.used, this.used + length);
  }

  commit(reserved: Int32Array, count: number): Int32Array {
    this.used += count;
    return reserved.subarray(0, count);
  }

  reset(): void {
    this.used = 0;
  }
}

const arena = new Arena();

/**
 * Finds the slots that pass filters. The next `Scanner` overwrites this one's selections, so they
 * must never be kept across an `await`.
 */
export class Scanner {
  private readonly tables = new Map<ResolvedCondition, Uint8Array>();

  constructor(
    private readonly store: ColumnStore,
    private readonly view: View,
  ) {
    arena.reset();
  }

  /** `flag` is a column that must be true as well. */
  narrow(from: Selection, filters: readonly ResolvedFilter[], flag?: CachedColumn): Selection {
    const tests: Test[] = flag ? [{ column: flag, passing: onlyTrue(flag) }] : [];
    const junctions: ResolvedFilter[] = [];
    const sortOut = (filter: ResolvedFilter): void => {
      if (filter.kind === 'and') filter.filters.forEach(sortOut);
      else if (isCondition(filter)) tests.push(this.testOf(filter, false));
      else junctions.push(filter);
    };
    filters.forEach(sortOut);

    const byBits = from ? [] : tests.filter((test) => fewCodesOf(test));
    let selection = byBits.length > 0 ? this.passingByBits(byBits) : from;
    for (const test of tests) if (!byBits.includes(test)) selection = this.scan(selection, test);
    for (const junction of junctions) selection = this.compile(junction)(selection);
    return selection;
  }

  /** A selection of at most `length` slots, which `write` fills. It gives their number. */
  collect(length: number, write: (into: Int32Array) => number): Int32Array {
    const into = arena.reserve(length);
    return arena.commit(into, write(into));
  }

  /** The selection as a list, even if it stands for all products. */
  slots(selection: Selection): Int32Array {
    return selection ?? this.store.allSlots;
  }

  private compile(filter: ResolvedFilter): Narrow {
    return foldFilter<ResolvedCondition, Narrow>(filter, {
      leaf: (condition, negated) => (from) => this.scan(from, this.testOf(condition, negated)),
      and: (parts) => (from) => this.passingAll(from, parts),
      or: (parts) => (from) => this.passingAny(from, parts),
    });
  }

  private testOf(condition: ResolvedCondition, negated: boolean): Test {
    const column = this.store.column(conditionSource(condition), this.view);
    const passing =
      this.tables.get(condition) ?? passingCodes(condition, negated, column.dictionary);
    if (this.tables.size < MAX_KEPT_TABLES) this.tables.set(condition, passing);
    return { column, passing };
  }

  /** The slots of the whole store that pass all these tests, each of which few codes pass. */
  private passingByBits(tests: readonly Test[]): Int32Array {
    const words = wordsFor(this.store.size);
    const passingAll = this.collect(words, () => words).fill(-1);
    for (const test of tests) {
      const { valueBits, codes, dictionary } = test.column;
      const sets = valueBits.setsOf(fewCodesOf(test)!, codes, dictionary.size);
      keepInAny(
        passingAll,
        sets,
        this.collect(words, () => words),
      );
    }
    return this.collect(this.store.size, (into) => listBits(passingAll, into).length);
  }

  private scan(from: Selection, { column: { codes }, passing }: Test): Int32Array {
    if (!from) return this.collect(this.store.size, (into) => scanAll(codes, passing, into));
    return this.collect(from.length, (into) => scanSome(codes, passing, from, into));
  }

  private passingAll(from: Selection, parts: readonly Narrow[]): Int32Array {
    let selection = from;
    for (const part of parts) selection = part(selection);
    return this.slots(selection);
  }

  private passingAny(from: Selection, parts: readonly Narrow[]): Int32Array {
    const passed = new Uint8Array(this.store.size);
    for (const part of parts) mark(part(from), passed);
    const candidates = this.slots(from);
    return this.collect(candidates.length, (into) => keepMarked(candidates, passed, into));
  }
}

// These are the hot loops. Each writes every slot into the output, and then advances by 1 if the
// slot passes and by 0 if it does not, so that the next slot overwrites it. An `if` in their place
// would be mispredicted up to half of the time.

function scanAll(codes: Codes, passing: Uint8Array, into: Int32Array): number {
  let count = 0;
  for (let slot = 0; slot < into.length; slot++) {
    into[count] = slot;
    count += passing[codes[slot]!]!;
  }
  return count;
}

function scanSome(codes: Codes, passing: Uint8Array, from: Int32Array, into: Int32Array): number {
  let count = 0;
  for (let at = 0; at < from.length; at++) {
    const slot = from[at]!;
    into[count] = slot;
    count += passing[codes[slot]!]!;
  }
  return count;
}

function mark(slots: Int32Array, marks: Uint8Array): void {
  for (let at = 0; at < slots.length; at++) marks[slots[at]!] = 1;
}

function keepMarked(from: Int32Array, marks: Uint8Array, into: Int32Array): number {
  let count = 0;
  for (let at = 0; at < from.length; at++) {
    into[count] = from[at]!;
    count += marks[from[at]!]!;
  }
  return count;
}
