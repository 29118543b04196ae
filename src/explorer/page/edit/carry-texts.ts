import { call } from '../api/client.js';
import { readVariants } from '../api/products.js';
import type { Content, ImportReport, Product } from '../api/types.js';
import { counted } from '../common/wording.js';

/** A shop names a variant after its parent, as in "Cap - Blue". */
function renamed(variantName: string, from: string, to: string): string {
  const rest = variantName.slice(from.length);
  return variantName.startsWith(from) && !/^[\p{L}\p{N}]/u.test(rest) ? to + rest : variantName;
}

/**
 * `?variants=true` carries properties, the category and collections. Variants may also hold
 * copies of the name and the description, and one import brings those along. Gives a sentence
 * about it, unless there was nothing to do.
 */
export async function carryTexts(before: Product, after: Content): Promise<string | undefined> {
  if (before.name === after.name && before.description === after.description) return undefined;
  try {
    const { items } = await readVariants(after.sku.trim());
    const rows = items.flatMap((variant) => {
      const name = renamed(variant.name, before.name, after.name);
      const isCopy = variant.description !== null && variant.description === before.description;
      const description = isCopy ? after.description : variant.description;
      if (name === variant.name && description === variant.description) return [];
      return [{ sku: variant.sku, name, description, properties: {}, _version: variant.version }];
    });
    if (rows.length === 0) return undefined;
    const { updated } = await call<ImportReport>('imports?mode=update&ifUnchanged=true', rows);
    return `The new wording is in ${counted(updated, 'variant')} too.`;
  } catch (error) {
    return `Its variants keep the old wording. ${(error as Error).message}`;
  }
}
