import { IdRanges } from '../columns/id-ranges.js';
import { withCapacity } from '../columns/typed-arrays.js';
import { hasBit, wordsFor } from '../columns/bits.js';

const MAX_NAME_LENGTH = 255;
const MAX_OTHER_LENGTH = 65_535;

/**
 * Numbers the products of an index. Posting lists only grow at their end, so a product that changes
 * gets a new slot, and its old one is dead from then on.
 */
export class Slots {
  /** How many there are, the dead ones included. */
  size = 0;
  live = 0;
  readonly idRanges = new IdRanges();
  private ids = new Int32Array(0);
  liveBits = new Int32Array(0);
  /** In words. */
  nameLengths = new Uint8Array(0);
  otherLengths = new Uint16Array(0);
  /** Tells apart the SKUs that differ only in their punctuation. */
  skuHashes = new Int32Array(0);
  private totalNameLength = 0;
  private totalOtherLength = 0;
  /** The latest slot of each id, in the order of the ids. */
  private order = new Int32Array(0);
  private idCount = 0;

  get bytes(): number {
    const { ids, liveBits, nameLengths, otherLengths, skuHashes, order } = this;
    const arrays = [ids, liveBits, nameLengths, otherLengths, skuHashes, order];
    return arrays.reduce((sum, array) => sum + array.byteLength, this.idRanges.bytes);
  }

  get meanNameLength(): number {
    return this.totalNameLength / this.live || 1;
  }

  get meanOtherLength(): number {
    return this.totalOtherLength / this.live || 1;
  }

  /** Gives the product a new slot, in the place of any that it had. */
  add(id: number, nameLength: number, otherLength: number, skuHash: number): number {
    this.remove(id);
    const slot = this.size++;
    if (this.size > this.ids.length) {
      this.ids = withCapacity(this.ids, this.size);
      this.liveBits = withCapacity(this.liveBits, wordsFor(this.ids.length));
      this.nameLengths = withCapacity(this.nameLengths, this.size);
      this.otherLengths = withCapacity(this.otherLengths, this.size);
      this.skuHashes = withCapacity(this.skuHashes, this.size);
    }
    this.ids[slot] = id;
    this.idRanges.push(id);
    this.nameLengths[slot] = Math.min(nameLength, MAX_NAME_LENGTH);
    this.otherLengths[slot] = Math.min(otherLength, MAX_OTHER_LENGTH);
    this.skuHashes[slot] = skuHash;
    this.setLive(slot, true);

    const place = this.placeOf(id);
    if (!this.hasIdAt(place, id)) {
      this.order = withCapacity(this.order, this.idCount + 1);
      if (place < this.idCount) this.order.copyWithin(place + 1, place, this.idCount);
      this.idCount++;
    }
    this.order[place] = slot;
    return slot;
  }

  isLive(slot: number): boolean {
    return hasBit(this.liveBits, slot);
  }

  has(id: number): boolean {
    const place = this.placeOf(id);
    return this.hasIdAt(place, id) && this.isLive(this.order[place]!);
  }

  remove(id: number): void {
    const place = this.placeOf(id);
    if (!this.hasIdAt(place, id)) return;
    const slot = this.order[place]!;
    if (this.isLive(slot)) this.setLive(slot, false);
  }

  private setLive(slot: number, isLive: boolean): void {
    const sign = isLive ? 1 : -1;
    this.liveBits[slot >>> 5]! ^= 1 << slot;
    this.live += sign;
    this.totalNameLength += sign * this.nameLengths[slot]!;
    this.totalOtherLength += sign * this.otherLengths[slot]!;
  }

  private hasIdAt(place: number, id: number): boolean {
    return place < this.idCount && this.ids[this.order[place]!] === id;
  }

  /** The first place in `order` whose id is not below this one. */
  private placeOf(id: number): number {
    let low = 0;
    let high = this.idCount;
    // A build brings the ids in ascending order.
    if (high === 0 || id > this.ids[this.order[high - 1]!]!) return high;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.ids[this.order[middle]!]! < id) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
