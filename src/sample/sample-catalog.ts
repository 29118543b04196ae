import type { JsonObject } from '../json/json.js';
import { drawingFor, pictured } from './sample-pictures.js';
import { backOffice } from './sample-storefront.js';

const words = (text: string): string[] => text.split(', ');

/** Walks through a list in steps of `stride`, so that different lists do not move in lockstep. */
const pick = <T>(list: readonly T[], n: number, stride = 1): T =>
  list[(n * stride + Math.floor(n / list.length)) % list.length] as T;

const price = (n: number, from: number, to: number): number =>
  Number(`${from + ((n * n * 31 + n * 17) % (to - from))}.${pick(['00', '50', '90', '99'], n)}`);

type Priced = JsonObject & { properties: JsonObject & { price: number } };

/** Numbered products, of which every thirteenth is a draft. */
const series = (prefix: string, count: number, make: (n: number) => Priced): JsonObject[] =>
  Array.from({ length: count }, (_, n) => {
    const { properties, ...fields } = make(n);
    const status = n % 13 === 12 ? 'draft' : 'active';
    return {
      sku: `${prefix}-${String(n + 1).padStart(3, '0')}`,
      ...fields,
      properties: { ...properties, ...backOffice(properties.price, status) },
    };
  });

/** One of each list in turn, so that a shop's first page shows some of everything. */
function interleaved(lists: JsonObject[][]): JsonObject[] {
  const length = Math.max(...lists.map((list) => list.length));
  return Array.from({ length }, (_, n) => lists.flatMap((list) => list.slice(n, n + 1))).flat();
}

const COLORS = words('black, white, blue, green, red, grey, brown');

const TITLE_STARTS = [
  'A Field Guide to',
  'The Atlas of',
  'Letters on',
  'A Short History of',
  'Cooking with',
  'The Secret Life of',
];
const SUBJECTS = words(
  'Moss, Tides, Lighthouses, Crème Fraîche, Bridges, Owls, Salt, Clocks, Rivers, Paper',
);

const books = series('BOOK', 60, (n) => ({
  name: `${pick(TITLE_STARTS, n)} ${pick(SUBJECTS, Math.floor(n / 6))}`,
  category: 'books',
  media: pictured('Book', pick(words('red, green, yellow, blue, brown'), n)),
  properties: {
    // Text, as older systems often hold it: a job for `cast`.
    publicationYear: String(1962 + ((n * 7) % 63)),
    publisher: pick(words('Quill & Anvil, Marginalia, Deckle Edge'), n),
    binding: pick(words('paperback, hardcover'), n),
    pages: 96 + ((n * 37) % 500),
    languages: words('en, de, fr').slice(0, 1 + (n % 3)),
    price: price(n, 6, 45),
    inStock: n % 9 !== 0,
  },
}));

const cars = series('CAR', 40, (n) => {
  const brand = pick(words('Velora, Norrvik, Castellan, Okapi'), n);
  const fuel = pick(words('petrol, diesel, electric, hybrid'), n, 3);
  const body = pick(words('Saloon, Estate, Coupé, Van, Roadster'), n, 2);
  const color = pick(COLORS, n);
  return {
    name: `${brand} ${200 + 20 * n} ${body}`,
    description: `A ${color} ${fuel} ${body.toLowerCase()} with a full service history.`,
    category: 'cars',
    media: pictured('Car', color),
    properties: {
      brand,
      color,
      engine: {
        fuel,
        ...(fuel === 'electric'
          ? { batteryKwh: 48 + n }
          : { numberOfCylinders: pick([3, 4, 6, 8], n) }),
      },
      firstRegistered: `${2016 + (n % 10)}-0${1 + (n % 9)}-15`,
      price: 9000 + ((n * 7300) % 61000),
      inStock: n % 5 !== 0,
    },
  };
});

const furniture = series('FURN', 70, (n) => {
  const material = pick(words('oak, walnut, steel, bamboo, pine'), n);
  const piece = pick(words('Desk, Chair, Shelf, Cabinet, Bench, Side Table, Stool'), n, 3);
  const drawers = Array.from({ length: 1 + (n % 3) }, (_, at) => ({
    side: pick(['left', 'right'], n + at),
    heightCm: 10 + 10 * ((n + at) % 4),
  }));
  const color = pick(COLORS, n, 2);
  return {
    name: `${pick(words('Alder, Fjord, Linden, Moor, Harbour, Tundra'), n)} ${piece}`,
    description: `A ${piece.toLowerCase()} in ${material}, delivered flat.`,
    category: 'furniture',
    media: pictured(drawingFor(piece), color),
    collections: piece === 'Desk' ? ['home-office'] : [],
    properties: {
      brand: pick(words('Joinery Nine, Hemma, Plank & Peg'), n),
      color,
      material: n % 6 === 0 && material !== 'steel' ? [material, 'steel'] : material,
      dimensions: { widthCm: 40 + ((n * 13) % 140), heightCm: 45 + ((n * 29) % 150) },
      ...(/Desk|Cabinet/.test(piece) && { drawers }),
      price: price(n, 35, 900),
      inStock: n % 7 !== 3,
    },
  };
});

const electronics = series('ELEC', 60, (n) => {
  const device = pick(words('Headphones, Speaker, Keyboard, Monitor, Camera'), n);
  const model = pick(words('Mini, Studio, Pro, Go'), n);
  const isWireless = n % 3 !== 0;
  const color = pick(COLORS.slice(0, 4), n);
  return {
    name: `${isWireless ? 'Wireless ' : ''}${device} ${model} ${n + 2}`,
    category: /Headphones|Speaker/.test(device) ? 'audio' : 'electronics',
    media: pictured(drawingFor(device), color),
    properties: {
      brand: pick(words('Ohmic, Larkspur, Bitwell, Sonora Labs'), n, 3),
      color,
      ports: words('usb-c, hdmi, 3.5 mm').slice(0, 1 + (n % 3)),
      specs: {
        wireless: isWireless,
        weightGrams: 150 + ((n * 97) % 3000),
        ...(isWireless && { batteryHours: 8 + (n % 30) }),
      },
      rating: n % 8 === 0 ? null : (30 + ((n * 7) % 21)) / 10,
      price: price(n, 19, 600),
      inStock: n % 6 !== 1,
    },
  };
});

const bicycleParts = series('PART', 50, (n) => {
  const [part, details] = pick<[string, JsonObject]>(
    [
      [
        'Tyre',
        {
          wheelSize: pick(['700c', '650b', '26"'], n),
          widthMm: 25 + (n % 8) * 4,
          tubeless: n % 2 === 0,
        },
      ],
      ['Cassette', { speeds: 9 + (n % 4), teeth: [11, 28 + (n % 5) * 2] }],
      ['Saddle', { cover: pick(['leather', 'microfibre'], n), widthMm: 135 + (n % 4) * 10 }],
      ['Lamp', { lumens: 100 * (1 + (n % 9)), rechargeable: true }],
      ['Brake Pads', { compound: pick(['resin', 'sintered'], n) }],
    ],
    n,
  );
  return {
    name: `${pick(words('Gravel, City, Touring, Trail'), n)} ${part} ${100 + n}`,
    category: 'bicycle-parts',
    media: pictured(drawingFor(part), pick(words('grey, brown, yellow'), n)),
    properties: {
      brand: pick(words('Spokewright, Kettenwerk, Cadenza'), n),
      ...details,
      price: price(n, 8, 140),
      inStock: n % 10 !== 4,
    },
  };
});

const withoutProperties: JsonObject[] = [
  { sku: 'GIFT-CARD', name: 'Gift Card', properties: null },
  { sku: 'GIFT-WRAP', name: 'Gift Wrap', properties: null, propertiesNull: 'JsonNull' },
];

export const PLAIN_PRODUCTS = [
  ...interleaved([books, cars, furniture, electronics, bicycleParts]),
  ...withoutProperties,
];

const priced = { properties: { price: { type: 'number', minimum: 0 } } };

const inGerman = (name: string): JsonObject => ({ translations: { de: { name } } });

export const CATEGORIES: JsonObject[] = [
  {
    code: 'books',
    name: 'Books',
    properties: inGerman('Bücher'),
    schema: {
      required: ['publicationYear'],
      // The books have no description, so that a search for incomplete products finds some.
      'x-recommended': ['/description', '/media'],
      properties: {
        ...priced.properties,
        publicationYear: { type: 'string', pattern: '^[0-9]{4}$' },
      },
    },
  },
  { code: 'vehicles', name: 'Vehicles', properties: inGerman('Fahrzeuge'), schema: priced },
  {
    code: 'cars',
    name: 'Cars',
    properties: inGerman('Autos'),
    parent: 'vehicles',
    schema: {
      required: ['brand', 'engine'],
      properties: {
        brand: { type: 'string' },
        engine: {
          type: 'object',
          required: ['fuel'],
          properties: { fuel: { enum: words('petrol, diesel, electric, hybrid') } },
        },
      },
    },
  },
  {
    code: 'bicycle-parts',
    name: 'Bicycle parts',
    properties: inGerman('Fahrradteile'),
    parent: 'vehicles',
  },
  {
    code: 'apparel',
    name: 'Apparel',
    schema: priced,
    properties: inGerman('Kleidung'),
  },
  { code: 'furniture', name: 'Furniture', properties: inGerman('Möbel'), schema: priced },
  { code: 'electronics', name: 'Electronics', properties: inGerman('Elektronik'), schema: priced },
  { code: 'audio', name: 'Audio', parent: 'electronics' },
];
