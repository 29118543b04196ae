import { foldFilter } from '../../query/filter/filter.js';
import type { ResolvedCondition, ResolvedFilter } from '../../query/sql/resolve-filter.js';
import { conditionSource } from './column-plan.js';
import type { Column, Source } from './column.js';
import { DELETED, type Store } from './store.js';
import { passingCodes } from './value-tests.js';

/** Some slots. Undefined stands for all of them, which need not be written out. */
export type Selection = Int32Array | undefined;

type Narrow = (from: Selection) => Int32Array;

export function columnOf(store: Store, source: Source | undefined): Column {
  const column = source && store.columns.get(source.key);
  if (!column) throw new Error('A query reached the cache without its columns.');
  return column;
}

/** Memory that one search borrows for its selections. Allocating it anew each time would cost more than the scan. */
class Arena {
  private memory = new Int32Array(0);
  private used = 0;

  /** Room for `length` slots, of which `keep` says how many were needed. */
  take(length: number): Int32Array {
    if (this.used + length > this.memory.length)
      [this.memory, this.used] = [new Int32Array(2 * length + 1024), 0];
    return this.memory.subarray(this.used, this.used + length);
  }

  keep(taken: Int32Array, count: number): Int32Array {
    this.used += count;
    return taken.subarray(0, count);
  }

  reset(): void {
    this.used = 0;
  }
}

/** Finds the slots that pass filters. A selection is good until the next `Scanner` is made, so never across an `await`. */
export class Scanner {
  private static readonly arena = new Arena();
  private readonly tables = new Map<ResolvedCondition, Uint8Array>();

  constructor(private readonly store: Store) {
    Scanner.arena.reset();
  }

  narrow(from: Selection, filters: readonly ResolvedFilter[]): Selection {
    return filters.reduce((selection, filter) => this.compile(filter)(selection), from);
  }

  /** Writes out "all". */
  slots(selection: Selection): Int32Array {
    if (selection) return selection;
    const { size, stamps } = this.store;
    const slots = Scanner.arena.take(size);
    let count = 0;
    for (let slot = 0; slot < size; slot++) if (stamps[slot] !== DELETED) slots[count++] = slot;
    return Scanner.arena.keep(slots, count);
  }

  private compile(filter: ResolvedFilter): Narrow {
    return foldFilter<ResolvedCondition, Narrow>(filter, {
      leaf: (condition, negated) => (from) => {
        const { codes, dictionary } = columnOf(this.store, conditionSource(condition));
        const passing = this.tables.get(condition) ?? passingCodes(condition, negated, dictionary);
        if (this.tables.size < 8) this.tables.set(condition, passing);
        const into = Scanner.arena.take(from?.length ?? this.store.size);
        return Scanner.arena.keep(
          into,
          from ? scanSome(codes, passing, from, into) : scanAll(codes, passing, into),
        );
      },
      and: (parts) => (from) =>
        this.slots(parts.reduce<Selection>((selection, part) => part(selection), from)),
      or: (parts) => (from) => {
        const passed = new Uint8Array(this.store.size);
        for (const part of parts) mark(part(from), passed);
        const candidates = this.slots(from);
        const into = Scanner.arena.take(candidates.length);
        return Scanner.arena.keep(into, keepMarked(candidates, passed, into));
      },
    });
  }
}

// Each loop writes every slot and advances only past those that pass: a branch here would be mispredicted half the time.

function scanAll(codes: Int32Array, passing: Uint8Array, into: Int32Array): number {
  let count = 0;
  for (let slot = 0; slot < into.length; slot++) {
    into[count] = slot;
    count += passing[codes[slot]!]!;
  }
  return count;
}

function scanSome(
  codes: Int32Array,
  passing: Uint8Array,
  from: Int32Array,
  into: Int32Array,
): number {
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
