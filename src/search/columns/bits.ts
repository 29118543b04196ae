// Sets of slots, with one bit for each. A million slots take 125 kB, which stays in the CPU's cache.

export type Bits = Int32Array;

export const wordsFor = (slots: number): number => (slots + 31) >>> 5;

export const hasBit = (bits: Bits, slot: number): boolean =>
  (bits[slot >>> 5]! & (1 << slot)) !== 0;

/** Sets the bits from `start` to just before `end`. A shift goes by the lowest five bits. */
export function setBits(bits: Bits, start: number, end: number): void {
  const first = start >>> 5;
  const last = (end - 1) >>> 5;
  const fromStart = -1 << start;
  const upToEnd = -1 >>> (31 - ((end - 1) & 31));
  if (first === last) {
    bits[first]! |= fromStart & upToEnd;
    return;
  }
  bits[first]! |= fromStart;
  for (let word = first + 1; word < last; word++) bits[word] = -1;
  bits[last]! |= upToEnd;
}

/** Adds neighbouring bits, then pairs, then nibbles, and sums the four bytes by multiplying. */
export function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Keeps the bits that `other` has too, and gives their number. */
export function intersect(bits: Bits, other: Bits): number {
  let count = 0;
  for (let word = 0; word < bits.length; word++) {
    if (bits[word] === 0) continue;
    bits[word]! &= other[word]!;
    count += countBits(bits[word]!);
  }
  return count;
}

export function unite(bits: Bits, other: Bits): void {
  for (let word = 0; word < bits.length; word++) bits[word]! |= other[word]!;
}

/**
 * Keeps the bits that at least one of the sets has. It takes four sets in each pass, since a pass
 * costs more than a further set in it. `room` is overwritten.
 */
export function keepInAny(bits: Bits, sets: readonly Bits[], room: Bits): void {
  let union = sets[0] ?? room.fill(0);
  let next = 1;
  // Where the sets run out, the union itself fills the place, which changes nothing.
  const take = (): Bits => sets[next++] ?? union;
  while (sets.length - next > 3) {
    const [a, b, c, d] = [union, take(), take(), take()];
    for (let word = 0; word < bits.length; word++)
      room[word] = a[word]! | b[word]! | c[word]! | d[word]!;
    union = room;
  }
  const [a, b, c, d] = [union, take(), take(), take()];
  for (let word = 0; word < bits.length; word++)
    bits[word]! &= a[word]! | b[word]! | c[word]! | d[word]!;
}

/** Writes the slots into `into` in ascending order, and gives the part that it has filled. */
export function listBits(bits: Bits, into: Int32Array): Int32Array {
  let count = 0;
  for (let word = 0; word < bits.length; word++) {
    for (let rest = bits[word]!; rest !== 0; rest &= rest - 1) {
      const lowest = rest & -rest;
      into[count++] = 32 * word + 31 - Math.clz32(lowest);
    }
  }
  return into.subarray(0, count);
}

/** Writes for each word how many bits are set before it. */
export function accumulateBits(bits: Bits, countsBefore: Int32Array): void {
  let count = 0;
  for (let word = 0; word < bits.length; word++) {
    countsBefore[word] = count;
    if (bits[word] !== 0) count += countBits(bits[word]!);
  }
}
