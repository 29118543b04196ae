import type { CachedColumn } from './cached-column.js';
import { NO_SLOT, type ColumnStore } from './column-store.js';
import { KIND } from './dictionary.js';
import { withCapacity } from './typed-arrays.js';

/** In `styleSlots`, until the slot's style is known. */
const UNKNOWN = -2;
/** Past these, working everything out again is as quick, or the parents may form a loop. */
const MAX_CHANGED_SLOTS = 20_000;
const MAX_DEPTH = 100;

/**
 * Which product is whose variant, by slot. It is worked out from the column of the parents' ids.
 * A product without variants that comes, goes or moves is then followed on its own. For any other
 * change to that column, all is worked out again.
 */
export class Families {
  /** The slots whose code in the column has changed since the last search. */
  readonly changedSlots: number[] = [];
  /** The slot of each offer's style. `NO_SLOT` for a product that is no offer. */
  styleSlots: Int32Array;
  private parentSlots: Int32Array;
  private variantCounts: Int32Array;
  /** For `groupByStyle`, which leaves it all 0. */
  private groupEnds = new Int32Array(0);

  private constructor(store: ColumnStore, { codes, dictionary }: CachedColumn) {
    const slotOfCode = new Int32Array(dictionary.size).fill(NO_SLOT);
    for (let code = 0; code < dictionary.size; code++) {
      if (dictionary.kinds[code] !== KIND.number) continue;
      slotOfCode[code] = store.slotOf(dictionary.numbers[code]!);
    }
    this.parentSlots = new Int32Array(codes.subarray(0, store.size)).map(
      (code) => slotOfCode[code]!,
    );
    this.styleSlots = findStyles(this.parentSlots);
    this.variantCounts = new Int32Array(store.size);
    for (const parent of this.parentSlots) {
      if (parent === NO_SLOT) continue;
      this.styleSlots[parent] = NO_SLOT;
      this.variantCounts[parent]!++;
    }
  }

  static of(store: ColumnStore, parentIds: CachedColumn): Families {
    if (!parentIds.families?.followChanges(store, parentIds))
      parentIds.families = new Families(store, parentIds);
    return parentIds.families;
  }

  get bytes(): number {
    return 3 * this.parentSlots.byteLength + this.groupEnds.byteLength;
  }

  get isFarBehind(): boolean {
    return this.changedSlots.length > MAX_CHANGED_SLOTS;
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

  /** Copies the offers among `slots`, and gives their number. */
  keepOffers(slots: Int32Array, into: Int32Array): number {
    const { styleSlots } = this;
    let count = 0;
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at]!;
      into[count] = slot;
      count += Number(styleSlots[slot] !== NO_SLOT);
    }
    return count;
  }

  /**
   * Reorders offers so that those of one style are next to each other, which as a rule they already
   * are. Otherwise it is a counting sort: each style gets a stretch as long as its count, in the
   * order in which the styles come up, and its offers are then written there.
   */
  groupByStyle(offers: Int32Array): void {
    const { styleSlots } = this;
    if (haveAscendingStyles(offers, styleSlots)) return;

    this.groupEnds = withCapacity(this.groupEnds, styleSlots.length);
    const { groupEnds } = this;
    const given = offers.slice();
    // A count is kept as a negative number, until the style's stretch is known.
    for (let at = 0; at < given.length; at++) groupEnds[styleSlots[given[at]!]!]!--;
    let nextStretch = 0;
    for (let at = 0; at < given.length; at++) {
      const style = styleSlots[given[at]!]!;
      let place = groupEnds[style]!;
      if (place < 0) {
        const count = -place;
        place = nextStretch;
        nextStretch += count;
      }
      offers[place] = given[at]!;
      groupEnds[style] = place + 1;
    }
    for (let at = 0; at < given.length; at++) groupEnds[styleSlots[given[at]!]!] = 0;
  }

  /** For offers that are grouped by style. */
  countStyles(offers: Int32Array): number {
    const { styleSlots } = this;
    let count = 0;
    let last = NO_SLOT;
    for (let at = 0; at < offers.length; at++) {
      const style = styleSlots[offers[at]!]!;
      count += Number(style !== last);
      last = style;
    }
    return count;
  }

  /** False if one of the changes is too much for it. It must then not be used again. */
  private followChanges(store: ColumnStore, { codes, dictionary }: CachedColumn): boolean {
    const known = this.parentSlots.length;
    if (store.size > known) {
      this.parentSlots = withCapacity(this.parentSlots, store.size).fill(NO_SLOT, known);
      this.styleSlots = withCapacity(this.styleSlots, store.size).fill(NO_SLOT, known);
      this.variantCounts = withCapacity(this.variantCounts, store.size);
    }
    const { parentSlots, variantCounts } = this;
    for (const slot of this.changedSlots.splice(0)) {
      const code = codes[slot]!;
      const hasParent = dictionary.kinds[code] === KIND.number;
      const parent = hasParent ? store.slotOf(dictionary.numbers[code]!) : NO_SLOT;
      const former = parentSlots[slot]!;
      if (parent !== former && variantCounts[slot]! > 0) return false;

      parentSlots[slot] = parent;
      if (former !== NO_SLOT) variantCounts[former]!--;
      if (parent !== NO_SLOT) variantCounts[parent]!++;
      if (![slot, former, parent].every((one) => this.findStyleOf(one))) return false;
    }
    return true;
  }

  /** False if the way up is too long. */
  private findStyleOf(slot: number): boolean {
    if (slot === NO_SLOT) return true;
    let top = slot;
    for (let depth = 0; this.parentSlots[top] !== NO_SLOT; depth++) {
      if (depth === MAX_DEPTH) return false;
      top = this.parentSlots[top]!;
    }
    this.styleSlots[slot] = this.variantCounts[slot] === 0 ? top : NO_SLOT;
    return true;
  }
}

function haveAscendingStyles(offers: Int32Array, styleSlots: Int32Array): boolean {
  let last = 0;
  for (let at = 0; at < offers.length; at++) {
    const style = styleSlots[offers[at]!]!;
    if (style < last) return false;
    last = style;
  }
  return true;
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
