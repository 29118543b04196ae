import type { JsonObject } from '../json/json.js';
import { pictured, type Drawing } from './sample-pictures.js';
import { backOffice } from './sample-storefront.js';

const GERMAN_COLORS: Record<string, string> = { red: 'rot', white: 'weiß', yellow: 'gelb' };

interface Style {
  sku: string;
  name: string;
  description: string;
  german: { name: string; description: string };
  price: number;
  colors: [string, ...string[]];
  drawing: Drawing;
  status: 'active' | 'draft';
}

const STYLES: Style[] = [
  {
    sku: 'HELMET',
    name: 'Commuter Helmet',
    description: '<p>A light helmet with a <strong>rear light</strong> and twelve vents.</p>',
    german: { name: 'Fahrradhelm City', description: 'Ein leichter Helm mit Rücklicht.' },
    price: 59,
    colors: ['white', 'yellow'],
    drawing: 'Helmet',
    status: 'active',
  },
  {
    sku: 'GLOVES',
    name: 'Winter Gloves',
    description: 'Windproof gloves with a fleece lining.',
    german: { name: 'Winterhandschuhe', description: 'Winddichte Handschuhe mit Fleecefutter.' },
    price: 29,
    colors: ['red', 'yellow'],
    drawing: 'Gloves',
    status: 'active',
  },
  {
    sku: 'ANORAK',
    name: 'Packable Anorak',
    description: 'Next season: an anorak that folds into its own pocket.',
    german: { name: 'Faltbarer Anorak', description: 'Ein Anorak, der in seine Tasche passt.' },
    price: 99,
    colors: ['red'],
    drawing: 'Jacket',
    status: 'draft',
  },
];

/** Styles whose variants hold only what sets them apart, and inherit the rest. */
export const SPARSE_STYLES = STYLES.flatMap((definition): JsonObject[] => {
  const { german, price, colors, drawing, status, ...style } = definition;
  const variants = colors.flatMap((color) =>
    ['M', 'L'].map((size) => ({
      sku: `${style.sku}-${color.toUpperCase()}-${size}`,
      name: style.name,
      parent: style.sku,
      media: pictured(drawing, color),
      properties: {
        color,
        size,
        ...(size === 'L' && { price: price + 5 }),
        translations: { de: { color: GERMAN_COLORS[color] ?? color } },
      },
    })),
  );
  const properties = {
    brand: 'Cadenza',
    price,
    inStock: true,
    ...backOffice(price, status),
    translations: { de: german },
  };
  return [
    { ...style, category: 'apparel', properties, media: pictured(drawing, colors[0]) },
    ...variants,
  ];
});
