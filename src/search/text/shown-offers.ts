import { isJsonObject, type Json, type JsonObject } from '../../json/json.js';
import type { ProductRow } from './product-text.js';
import type { Slots } from './slots.js';
import type { TextBatch } from './text-source.sql.js';

/** What V8 spends on an entry of a Map from one small integer to another. */
const ENTRY_BYTES = 48;

/**
 * Keeps a storefront's index to the offers and keys that it shows, so that nothing hidden can sway
 * a score or a correction.
 *
 * A product stops being an offer when it gets a variant, and becomes one again when it loses the
 * last. The change log names only the variant, and not the parent that it has left. So for each
 * product that would be shown but for its variants, one of those is kept as a witness. While the
 * witness stays, the parent is no offer. When it goes, the parent is read again.
 */
export class ShownOffers {
  private readonly parentOfWitness = new Map<number, number>();

  constructor(
    private readonly keys: ReadonlySet<string>,
    private readonly indexed: Slots,
  ) {}

  get bytes(): number {
    return this.parentOfWitness.size * ENTRY_BYTES;
  }

  /** The ids of the shown offers in a batch, ascending. */
  among({ passing }: TextBatch): number[] {
    const offers = passing.filter(([, variantId]) => variantId === null);
    return offers.map(([id]) => id).sort((a, b) => a - b);
  }

  withoutHiddenKeys(row: ProductRow): ProductRow {
    const properties = this.listed(row.properties, []);
    const translations = isJsonObject(row.properties) ? row.properties.translations : undefined;
    if (isJsonObject(translations)) {
      const entries = Object.entries(translations).map(([locale, translation]) => [
        locale,
        this.listed(translation, ['name', 'description']),
      ]);
      properties.translations = Object.fromEntries(entries) as JsonObject;
    }
    return { ...row, properties };
  }

  /** Call it once a batch is in the index. It gives the parents that may have changed sides. */
  parentsToReread(
    { passing }: TextBatch,
    asked: readonly number[],
    parentIdOf: (id: number) => number | undefined,
  ): number[] {
    const { parentOfWitness } = this;
    const parents: number[] = [];
    const noteParent = (variantId: number, parentId: number | undefined): void => {
      const former = parentOfWitness.get(variantId);
      if (former === undefined || former === parentId) return;
      parentOfWitness.delete(variantId);
      parents.push(former);
    };

    for (const id of asked) {
      const parentId = parentIdOf(id);
      noteParent(id, parentId);
      if (parentId !== undefined && this.indexed.has(parentId)) parents.push(parentId);
    }
    for (const [id, witness] of passing) {
      if (witness === null) continue;
      noteParent(witness, id);
      parentOfWitness.set(witness, id);
    }
    return parents;
  }

  private listed(object: Json, fields: readonly string[]): JsonObject {
    const entries = Object.entries(isJsonObject(object) ? object : {});
    return Object.fromEntries(
      entries.filter(([key]) => this.keys.has(key) || fields.includes(key)),
    );
  }
}
