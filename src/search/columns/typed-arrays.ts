type TypedItems = Uint8Array | Uint16Array | Int32Array | Float64Array;

/** `items` if it has room for `length` entries, and otherwise a larger copy with room to spare. */
export function withCapacity<Items extends TypedItems>(items: Items, length: number): Items {
  if (length <= items.length) return items;
  const TypedArray = items.constructor as new (length: number) => Items;
  const larger = new TypedArray(Math.max(length, Math.ceil(items.length * 1.25) + 64));
  larger.set(items);
  return larger;
}

/** A copy with little more room than for `length` entries, unless `items` has no more itself. */
export function trimmed<Items extends TypedItems>(items: Items, length: number): Items {
  const wanted = Math.ceil(length * 1.02) + 64;
  return wanted < items.length ? (items.slice(0, wanted) as Items) : items;
}
