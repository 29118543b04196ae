import type { CachedColumn } from './cached-column.js';
import { NO_SLOT, type ColumnStore } from './column-store.js';
import { KIND } from './dictionary.js';

/** In `styleSlots`, until the slot's style is known. */
const UNKNOWN = -2;

/**
 * Which product is whose variant, by slot. It is worked out from the column of the parents' ids,
 * and again whenever that column has changed.
 */
export class Families {
  private readonly parentSlots: Int32Array;
  /** The slot of each offer's style. `NO_SLOT` for a product that is no offer. */
  readonly styleSlots: Int32Array;

  private constructor(store: ColumnStore, { codes, dictionary }: CachedColumn) {
    const slotOfCode = new Int32Array(dictionary.size).fill(NO_SLOT);
    for (let code = 0; code < dictionary.size; code++) {
      if (dictionary.kinds[code] !== KIND.number) continue;
      slotOfCode[code] = store.slotOf(dictionary.numbers[code]!);
    }
    this.parentSlots = codes.subarray(0, store.size).map((code) => slotOfCode[code]!);
    this.styleSlots = findStyles(this.parentSlots);
    for (const parent of this.parentSlots) {
      if (parent !== NO_SLOT) this.styleSlots[parent] = NO_SLOT;
    }
  }

  static of(store: ColumnStore, parentIds: CachedColumn): Families {
    const families = parentIds.families ?? new Families(store, parentIds);
    parentIds.families = families;
    return families;
  }

  get bytes(): number {
    return this.parentSlots.byteLength + this.styleSlots.byteLength;
  }

  /** The slots, and those of their parents at any height. */
  withParents(slots: Iterable<number>): Set<number> {
    const all = new Set(slots);
    // A Set's loop also visits what is added meanwhile.
    for (const slot of all) {
      const parent = this.parentSlots[slot]!;
      if (parent !== NO_SLOT) all.add(parent);
    }
    return all;
  }

  offersAmong(slots: Int32Array): Int32Array {
    return slots.filter((slot) => this.styleSlots[slot] !== NO_SLOT);
  }

  /**
   * The offers among `slots`, with those of one style next to each other. They are first chained
   * by style, each to the one before it, and the chains are then read out one after another.
   */
  offersByStyle(slots: Int32Array): Int32Array {
    const { styleSlots } = this;
    // Both hold an index into `slots` plus one, so that 0 ends a chain.
    const lastOfStyle = new Int32Array(styleSlots.length);
    const previous = new Int32Array(slots.length);
    const styles: number[] = [];
    for (let at = 0; at < slots.length; at++) {
      const style = styleSlots[slots[at]!]!;
      if (style === NO_SLOT) continue;
      if (lastOfStyle[style] === 0) styles.push(style);
      previous[at] = lastOfStyle[style]!;
      lastOfStyle[style] = at + 1;
    }

    const offers = new Int32Array(slots.length);
    let count = 0;
    for (const style of styles) {
      for (let link = lastOfStyle[style]!; link !== 0; link = previous[link - 1]!) {
        offers[count] = slots[link - 1]!;
        count++;
      }
    }
    return offers.subarray(0, count);
  }
}

/**
 * For each slot, the slot at the top of its parents. A walk goes up until it meets a slot whose top
 * is known, so each slot is walked once. It marks its way with `NO_SLOT`, which is what it then
 * finds, and what all keep, if the parents form a loop.
 */
function findStyles(parentSlots: Int32Array): Int32Array {
  const styles = parentSlots.map((parent, slot) => (parent === NO_SLOT ? slot : UNKNOWN));
  const way: number[] = [];
  for (let start = 0; start < styles.length; start++) {
    let slot = start;
    while (styles[slot] === UNKNOWN) {
      styles[slot] = NO_SLOT;
      way.push(slot);
      slot = parentSlots[slot]!;
    }
    const style = styles[slot]!;
    while (way.length > 0) styles[way.pop()!] = style;
  }
  return styles;
}
