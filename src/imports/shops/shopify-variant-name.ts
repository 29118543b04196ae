import { member } from '../../json/json.js';
import type { StoredProduct } from '../stored/stored-products.js';
import type { Family } from './shopify-families.js';
import type { VariantRow } from './shopify-variants.js';

/**
 * The title and the options, such as `Cap - Blue / L`. Undefined where the stored name is to stay.
 */
export function variantName(
  { options }: VariantRow,
  stored: StoredProduct | undefined,
  title: string | undefined,
  { head, optionKeys }: Family,
): string | undefined {
  const nameOf = (start: string, values: (string | undefined)[]): string =>
    [start, values.filter(Boolean).join(' / ')].filter(Boolean).join(' - ');
  const storedValues = optionKeys.map((key) => {
    const value = stored && member(stored.properties, key);
    return typeof value === 'string' ? value : undefined;
  });
  const values = [...storedValues];
  for (const { position, value } of options) values[position] = value;

  if (stored?.parent && options.length === 0 && optionKeys.length === 0) return undefined;
  if (title !== undefined) return nameOf(title, values);
  const wasNamedByHand =
    stored !== undefined && head !== undefined && stored.name !== nameOf(head.name, storedValues);
  return head && !wasNamedByHand ? nameOf(head.name, values) : undefined;
}
