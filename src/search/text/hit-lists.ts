const MAX_KEPT = 8;

const kept: ArrayBufferLike[] = [];

/**
 * A list for the hits of a search, with whatever an earlier one left in it. Fresh memory is mapped
 * a page at a time, which for 85,000 hits took 1.5 ms.
 */
export function borrowList(length: number): Int32Array {
  const buffer = kept.pop();
  const bytes = length * Int32Array.BYTES_PER_ELEMENT;
  const fits = buffer !== undefined && buffer.byteLength >= bytes;
  return new Int32Array(fits ? buffer : new ArrayBuffer(2 * bytes), 0, length);
}

/** The list must not be used afterwards. One that is never given back is simply collected. */
export function giveBack({ buffer }: Int32Array): void {
  if (kept.length < MAX_KEPT) kept.push(buffer);
}
