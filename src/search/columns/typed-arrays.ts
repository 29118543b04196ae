/** `items` if it has room for `length` entries, and otherwise a larger copy with room to spare. */
export function withCapacity<Items extends Uint8Array | Int32Array | Float64Array>(
  items: Items,
  length: number,
): Items {
  if (length <= items.length) return items;
  const TypedArray = items.constructor as new (length: number) => Items;
  const larger = new TypedArray(Math.max(length, Math.ceil(items.length * 1.25) + 64));
  larger.set(items);
  return larger;
}
