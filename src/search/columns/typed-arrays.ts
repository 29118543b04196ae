type TypedItems = Uint8Array | Uint16Array | Int32Array | Float64Array;

/** `items` if it has room for `length` entries, and otherwise a larger copy with room to spare. */
export function withCapacity<Items extends TypedItems>(
  items: Items,
  length: number,
  growth = 1.25,
): Items {
  if (length <= items.length) return items;
  const TypedArray = items.constructor as new (length: number) => Items;
  const larger = new TypedArray(Math.max(length, Math.ceil(items.length * growth) + 64));
  larger.set(items);
  return larger;
}

/**
 * For an array that grows a thousandfold, and should be copied seldom. The system gives it memory
 * only as it is written to, so its owner counts what it uses and not the array's length.
 */
export const withDoubledRoom = <Items extends TypedItems>(items: Items, length: number): Items =>
  withCapacity(items, length, 2);
