/**
 * How one product uses one term, packed into the bits of a number. The rarer a fact, the higher its
 * bits, so that most usages take one byte in a posting list.
 *
 *     bits 0-2   how often it occurs outside the name
 *     bits 3-8   the position of its first occurrence in the name, or 0
 *     bits 9-10  how many more times it occurs in the name
 *     bit  11    it is the whole SKU
 *     bit  12    it is a whole barcode
 *
 * A count or a position that would not fit stays at its highest value.
 */
export type Usage = number;

export const ONCE_ELSEWHERE: Usage = 1;
export const IS_SKU: Usage = 1 << 11;
export const IS_BARCODE: Usage = 1 << 12;

const MAX_ELSEWHERE = 7;
const POSITION_SHIFT = 3;
export const MAX_POSITION = 63;
const REPEATS_SHIFT = 9;
const MAX_REPEATS = 3;

export const timesElsewhere = (usage: Usage): number => usage & MAX_ELSEWHERE;
export const positionInName = (usage: Usage): number => (usage >> POSITION_SHIFT) & MAX_POSITION;
export const timesInName = (usage: Usage): number =>
  positionInName(usage) === 0 ? 0 : 1 + ((usage >> REPEATS_SHIFT) & MAX_REPEATS);

export const withOneMoreElsewhere = (usage: Usage): Usage =>
  timesElsewhere(usage) < MAX_ELSEWHERE ? usage + 1 : usage;

export function withOneMoreInName(usage: Usage, position: number): Usage {
  const times = timesInName(usage);
  if (times === 0) return usage | (Math.min(position, MAX_POSITION) << POSITION_SHIFT);
  return times <= MAX_REPEATS ? usage + (1 << REPEATS_SHIFT) : usage;
}
