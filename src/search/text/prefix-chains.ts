import { withDoubledRoom } from '../columns/typed-arrays.js';

const END = -1;
/** What V8 spends on a small Map, and on each entry. */
const MAP_BYTES = 250;
const MAP_ENTRY_BYTES = 48;

/**
 * Chains the terms that share their first three bytes, so that the search for a prefix looks at a
 * few hundred terms and not at millions. A byte that a short term lacks counts as 0.
 */
export class PrefixChains {
  /** By the first two bytes and then by the third, the latest term. */
  private readonly latest = new Map<number, Map<number, number>>();
  /** For each term, the one before it in its chain. */
  private links = new Int32Array(0);
  private chainCount = 0;
  private termCount = 0;

  get bytes(): number {
    return this.latest.size * MAP_BYTES + this.chainCount * MAP_ENTRY_BYTES + 4 * this.termCount;
  }

  add(term: number, bytes: Uint8Array, length: number): void {
    const firstTwo = (bytes[0]! << 8) | (length > 1 ? bytes[1]! : 0);
    const third = length > 2 ? bytes[2]! : 0;
    const byThird = this.latest.get(firstTwo) ?? new Map<number, number>();
    if (byThird.size === 0) this.latest.set(firstTwo, byThird);
    const previous = byThird.get(third);
    if (previous === undefined) this.chainCount++;
    if (term >= this.links.length) this.links = withDoubledRoom(this.links, term + 1);
    this.links[term] = previous ?? END;
    byThird.set(third, term);
    this.termCount++;
  }

  /** Of the terms that may begin with these bytes, those that pass the test. */
  find(bytes: Uint8Array, length: number, passes: (term: number) => boolean): number[] {
    const seconds = length > 1 ? [bytes[1]!] : [...Array(256).keys()];
    const heads = seconds.flatMap((second) => {
      const byThird = this.latest.get((bytes[0]! << 8) | second);
      if (!byThird) return [];
      return length > 2 ? (byThird.get(bytes[2]!) ?? []) : [...byThird.values()];
    });
    const found: number[] = [];
    for (const head of heads) {
      for (let term = head; term !== END; term = this.links[term]!) {
        if (passes(term)) found.push(term);
      }
    }
    return found;
  }
}
