import type { Path } from '../../json/json.js';
import type { Entry, ProductDraft } from '../drafts/drafts.js';
import type { EmptiedField } from './emptied-cells.js';
import type { StoredProduct } from './stored-products.js';

type Clearing = (draft: ProductDraft) => void;

/** Collects what the empty cells of one batch of rows remove, and then tells their drafts. */
export class ClearedValues {
  private readonly bySku = new Map<string, Clearing[]>();

  addPath({ sku }: StoredProduct, path: Path): void {
    this.add(sku, (draft) => {
      draft.cleared = [...(draft.cleared ?? []), path];
    });
  }

  addField(stored: StoredProduct, field: Exclude<EmptiedField, 'name'>): void {
    this.add(stored.sku, (draft) => {
      // A shop's variant that has no category of its own has its parent's.
      const inherited = draft.isFromShop ? stored.parentProduct?.category : undefined;
      if (field === 'category') draft.category ??= inherited ?? null;
      else if (field === 'description' || field === 'parent') draft[field] ??= null;
      else if (field === 'collections' || field === 'media') draft[field] ??= [];
      else draft.media = (draft.media ?? stored.media).filter(({ kind }) => kind !== 'image');
    });
  }

  applyTo(entries: readonly Entry[]): void {
    if (this.bySku.size === 0) return;
    for (const entry of entries) {
      if (entry.kind !== 'products') continue;
      for (const clear of this.bySku.get(entry.draft.sku) ?? []) clear(entry.draft);
    }
    this.bySku.clear();
  }

  private add(sku: string, clearing: Clearing): void {
    this.bySku.set(sku, [...(this.bySku.get(sku) ?? []), clearing]);
  }
}
