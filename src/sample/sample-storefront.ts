import type { JsonObject } from '../json/json.js';
import type { StorefrontInput } from '../storefronts/storefront.schema.js';

/** What the merchant knows of a product, and the storefront keeps from shoppers. */
export const backOffice = (price: number, status: 'active' | 'draft' = 'active'): JsonObject => ({
  status,
  costPrice: Math.round(price * 55) / 100,
});

/** The storefront `web`, which examples/shop searches. */
export const WEB_STOREFRONT = {
  name: 'Web shop',
  public: true,
  locales: ['en', 'de'],
  where: {
    AND: [
      { properties: { path: ['status'], equals: 'active' } },
      { properties: { path: ['price'], gt: 0 } },
    ],
  },
  properties: [
    ...['brand', 'color', 'size', 'price', 'inStock', 'rating'],
    ...['publisher', 'publicationYear', 'binding', 'pages', 'languages'],
    ...['engine', 'firstRegistered'],
    ...['material', 'dimensions', 'drawers'],
    ...['ports', 'specs'],
    ...['wheelSize', 'widthMm', 'tubeless', 'speeds', 'teeth', 'cover', 'lumens', 'compound'],
  ],
  synonyms: [
    ['tire', 'tyre'],
    ['bike', 'bicycle'],
    ['gray', 'grey'],
    ['sedan', 'saloon'],
  ],
} satisfies StorefrontInput;
