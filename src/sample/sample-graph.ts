import type { JsonObject } from '../json/json.js';
import { drawingFor, pictured } from './sample-pictures.js';
import { backOffice } from './sample-storefront.js';

export const COLLECTIONS: JsonObject[] = [
  { code: 'main', name: 'Main catalog' },
  { code: 'spring', name: 'Spring', parent: 'main', properties: { season: 'spring' } },
  { code: 'home-office', name: 'Home office', parent: 'main' },
];

const garments = Object.entries({
  SHIRT: ['Linen Shirt', 49],
  JACKET: ['Rain Jacket', 129],
  JERSEY: ['Merino Jersey', 89],
} as const).flatMap(([sku, [name, price]]): JsonObject[] => {
  const shared = { category: 'apparel', collections: ['spring'] };
  const properties = { brand: 'Selvedge Row', price, inStock: true, ...backOffice(price) };
  const drawing = sku === 'JACKET' ? 'Jacket' : 'Shirt';
  const variants = ['blue', 'green'].flatMap((color) =>
    ['S', 'M', 'L'].map((size) => ({
      sku: `${sku}-${color.toUpperCase()}-${size}`,
      name: `${name}, ${color}, ${size}`,
      parent: sku,
      ...shared,
      properties: { ...properties, color, size },
      media: pictured(drawing, color),
    })),
  );
  return [
    {
      sku,
      name,
      ...shared,
      properties,
      media: [
        { kind: 'attachment', url: 'https://example.com/care.pdf', title: 'Care' },
        ...pictured(drawing, 'blue'),
      ],
    },
    ...variants,
  ];
});

/** SKU, name, price, and the parts in it with their quantities. The bearing is shared. */
const ASSEMBLY: [string, string, number, Record<string, number>?][] = [
  [
    'BIKE',
    'Touring Bicycle',
    1190,
    { 'BIKE-FRAME': 1, 'BIKE-WHEEL': 2, 'BIKE-CRANK': 1, 'PART-003': 1 },
  ],
  ['BIKE-FRAME', 'Steel Frame', 420],
  ['BIKE-WHEEL', 'Wheel', 160, { 'BIKE-RIM': 1, 'BIKE-SPOKE': 32, 'BIKE-HUB': 1, 'PART-001': 1 }],
  ['BIKE-RIM', 'Rim', 38],
  ['BIKE-SPOKE', 'Spoke', 0.6],
  ['BIKE-HUB', 'Hub', 45, { 'BIKE-AXLE': 1, 'BIKE-BEARING': 2 }],
  ['BIKE-AXLE', 'Axle', 9],
  ['BIKE-CRANK', 'Crankset', 110, { 'BIKE-ARM': 2, 'BIKE-BEARING': 2 }],
  ['BIKE-ARM', 'Crank Arm', 27.5],
  ['BIKE-BEARING', 'Sealed Bearing', 4.2],
];

export const LINKED_PRODUCTS: JsonObject[] = [
  ...garments,
  ...ASSEMBLY.map(([sku, name, price]) => ({
    sku,
    name,
    category: 'bicycle-parts',
    properties: { brand: 'Spokewright', price, inStock: true, ...backOffice(price) },
    media: pictured(drawingFor(name), 'grey'),
  })),
];

export const TYPES: JsonObject[] = [{ type: 'ACCESSORY', acyclic: false }];

const ACCESSORIES = [
  ['BIKE', 'PART-004'],
  ['BIKE', 'JACKET'],
  ['JACKET', 'JERSEY'],
  ['JERSEY', 'JACKET'],
  ['ELEC-004', 'ELEC-003'],
  ['ELEC-003', 'ELEC-004'],
] as const;

export const RELATIONSHIPS: JsonObject[] = [
  ...ASSEMBLY.flatMap(([source, , , parts = {}]) =>
    Object.entries(parts).map(([target, quantity]) => ({
      source,
      type: 'CONTAINS',
      target,
      quantity,
    })),
  ),
  ...ACCESSORIES.map(([source, target]) => ({ source, type: 'ACCESSORY', target })),
];
