import { plainName } from '../drafts/common-names.js';
import { camelCase } from '../shops/shop-columns.js';
import { BOM } from './bom.js';
import type { Layout } from './layout.js';
import { MAGENTO } from './magento.js';

/** Meta's catalog feeds have the same attributes. */
export const GOOGLE: Layout = {
  format: 'google',
  recognises(count) {
    const strong = count('image link', 'item group id', 'google product category');
    const weak = count('link', 'availability', 'condition', 'product type', 'price', 'brand');
    return count('id') > 0 && strong > 0 && strong + weak >= 3;
  },
  roles: { sku: /^id$/, name: /^title$/, description: /^(description|summary)$/, price: /^price$/ },
  variants: { by: /^item group id$/ },
  category: { column: /^product type$/, isPath: true },
  images: { columns: /^(additional )?image links?( \d+)?$/, separator: /,\s*(?=https?:)/ },
  amounts: /^(sale )?price$/,
};

/** The headers of Medusa 1 and 2. */
const MEDUSA: Layout = {
  format: 'medusa',
  recognises: (count) =>
    count('product handle', 'product title') === 2 &&
    count('variant title', 'variant sku') > 0 &&
    count('sku', 'id', 'name', 'title') === 0,
  roles: {
    sku: /^variant sku$/,
    name: /^product title$/,
    description: /^product description$/,
    price: /^(variant )?price [a-z]{3}$/,
  },
  keyOf: camelCase,
  variants: { by: /^product handle$/, ofVariant: /^(variant|price|option) /, standsAlone: true },
  category: { column: /^product type$/ },
  collections: { columns: /^product collection title$/, separator: /\n/ },
  images: { columns: /^product thumbnail$|^(product )?image \d+( url)?$/, separator: /\s/ },
  tags: { columns: /^product tags?( \d+)?$/, separator: /,/ },
};

const SQUARESPACE: Layout = {
  format: 'squarespace',
  recognises: (count) =>
    count('variant id non editable', 'product id non editable') > 0 ||
    count('product page', 'product url', 'hosted image urls', 'option value 1') >= 3,
  roles: { price: /^price$/ },
  variants: {
    by: /^product url$/,
    continues: true,
    ofVariant:
      /^(variant|option) |^(gtin|mpn|(sale )?price|on sale|stock|weight|length|width|height)$/,
    standsAlone: true,
  },
  collections: { columns: /^categories$/, separator: /,/, step: /\// },
  images: { columns: /^hosted image urls$/, separator: /,?\s+|,(?=https?:)/ },
  tags: { columns: /^tags$/, separator: /,/ },
};

export const LAYOUTS = [MAGENTO, GOOGLE, MEDUSA, SQUARESPACE, BOM];

export function recogniseLayout(headers: readonly string[]): Layout | undefined {
  const names = new Set(headers.map(plainName));
  const count = (...wanted: string[]): number => wanted.filter((name) => names.has(name)).length;
  return LAYOUTS.find((layout) => layout.recognises(count));
}
