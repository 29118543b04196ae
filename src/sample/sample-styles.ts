import type { JsonObject } from '../json/json.js';

const GERMAN_COLORS: Record<string, string> = { red: 'rot', white: 'weiß', yellow: 'gelb' };

interface Style {
  sku: string;
  name: string;
  description: string;
  german: { name: string; description: string };
  price: number;
  colors: string[];
}

const STYLES: Style[] = [
  {
    sku: 'HELMET',
    name: 'Commuter Helmet',
    description: '<p>A light helmet with a <strong>rear light</strong> and twelve vents.</p>',
    german: { name: 'Fahrradhelm City', description: 'Ein leichter Helm mit Rücklicht.' },
    price: 59,
    colors: ['white', 'yellow'],
  },
  {
    sku: 'GLOVES',
    name: 'Winter Gloves',
    description: 'Windproof gloves with a fleece lining.',
    german: { name: 'Winterhandschuhe', description: 'Winddichte Handschuhe mit Fleecefutter.' },
    price: 29,
    colors: ['red', 'yellow'],
  },
];

/** Styles whose variants hold only what sets them apart, and inherit the rest. */
export const SPARSE_STYLES = STYLES.flatMap(({ german, price, colors, ...style }): JsonObject[] => {
  const variants = colors.flatMap((color) =>
    ['M', 'L'].map((size) => ({
      sku: `${style.sku}-${color.toUpperCase()}-${size}`,
      name: style.name,
      parent: style.sku,
      properties: {
        color,
        size,
        ...(size === 'L' && { price: price + 5 }),
        translations: { de: { color: GERMAN_COLORS[color] ?? color } },
      },
    })),
  );
  const properties = { brand: 'Cadenza', price, inStock: true, translations: { de: german } };
  return [{ ...style, category: 'apparel', properties }, ...variants];
});
