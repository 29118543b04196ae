/** A catalog as a shop exports it: styles with descriptions, and their variants. */
import {
  COLORS,
  DEPARTMENTS,
  Dice,
  gtinOf,
  KINDS,
  MATERIALS,
  STYLES as ADJECTIVES,
} from './catalog.js';

export interface ShopProduct {
  sku: string;
  name: string;
  description?: string;
  category: string;
  parent?: string;
  properties: {
    brand: string;
    material: string;
    color?: string;
    price?: number;
    [key: string]: unknown;
  };
}

const VOCABULARY = 100_000;
const SIZES = ['XS', 'S', 'M', 'L', 'XL'];
const CONSONANTS = 'bdfgklmnprstvz';
const VOWELS = 'aeiou';
const SYLLABLES = CONSONANTS.length * VOWELS.length;

const GERMAN_COLORS = `schwarz weiß grau blau rot grün braun sandfarben silbern rosa gelb
  orangerot lila golden marineblau petrol`.split(/\s+/);

export const germanOf = (color: string): string => GERMAN_COLORS[COLORS.indexOf(color)] as string;

/** Shows shoppers neither drafts nor `cost`. */
export const STOREFRONT = {
  public: true,
  locales: ['de', 'en'],
  where: { properties: { path: ['status'], equals: 'active' } },
  properties: ['brand', 'material', 'model', 'tags', 'color', 'size', 'price', 'inStock', 'gtin'],
};

const syllable = (n: number): string =>
  CONSONANTS.charAt(n % CONSONANTS.length) +
  VOWELS.charAt(Math.floor(n / CONSONANTS.length) % VOWELS.length);

/**
 * The made-up word of a rank. Its first three syllables are the digits of the rank times a prime,
 * which gives each rank its own word and spreads the common ones over the alphabet. Two in three of
 * the rarer words have a fourth syllable.
 */
function wordOf(rank: number): string {
  const scattered = (rank * 104_729) % SYLLABLES ** 3;
  const digits = [0, 1, 2].map((place) => Math.floor(scattered / SYLLABLES ** place));
  if (rank >= 50 && rank % 3 !== 0) digits.push(rank);
  return digits.map(syllable).join('');
}

const WORDS = Array.from({ length: VOCABULARY }, (_, rank) => wordOf(rank));
const word = (dice: Dice): string => WORDS[dice.rank(VOCABULARY)] as string;

function style(number: number, dice: Dice): ShopProduct {
  const department = dice.among(DEPARTMENTS);
  const kind = dice.among(KINDS[department]);
  const material = dice.among(MATERIALS);
  return {
    sku: `S${number.toString().padStart(7, '0')}`,
    name: [word(dice), dice.among(ADJECTIVES), material, kind].join(' '),
    description: dice.several(20, 79, () => word(dice)).join(' '),
    category: `${department}-${kind}`,
    properties: {
      brand: `Brand ${dice.rank(2000)}`,
      material,
      model: `${syllable(dice.between(1, SYLLABLES)).toUpperCase()}-${dice.between(1000, 9999)}`,
      status: dice.between(1, 20) === 1 ? 'draft' : 'active',
      tags: Array.from(new Set(dice.several(0, 4, () => `tag-${dice.rank(200)}`))),
    },
  };
}

/** A style, followed by its variants. One style in three has none, and is itself for sale. */
function family(number: number, dice: Dice, nextGtin: () => string): ShopProduct[] {
  const parent = style(number, dice);
  const cents = Math.round(200 * 10 ** (3 * dice.fraction()));
  const colors = new Set(dice.several(1, 3, () => COLORS[dice.rank(COLORS.length)] as string));
  const germanName = dice.between(1, 10) === 1 ? `${word(dice)} Modell ${word(dice)}` : undefined;
  const inGerman = (de: object): object => (germanName ? { translations: { de } } : {});
  const offer = (color: string): ShopProduct['properties'] => ({
    ...parent.properties,
    color,
    price: (cents + 100 * dice.between(0, 2)) / 100,
    cost: Math.round(0.6 * cents) / 100,
    inStock: dice.fraction() < 0.85,
    gtin: nextGtin(),
  });

  if (dice.between(1, 3) === 1) {
    const [color = ''] = colors;
    const translated = inGerman({ name: germanName, color: germanOf(color) });
    return [{ ...parent, properties: { ...offer(color), ...translated } }];
  }
  const variants = [...colors].flatMap((color) =>
    SIZES.slice(dice.between(0, 1), dice.between(3, 5)).map((size) => ({
      sku: `${parent.sku}-${color}-${size}`,
      name: `${parent.name} - ${color} / ${size}`,
      category: parent.category,
      parent: parent.sku,
      properties: { ...offer(color), size, ...inGerman({ color: germanOf(color) }) },
    })),
  );
  const properties = { ...parent.properties, ...inGerman({ name: germanName }) };
  return [{ ...parent, properties }, ...variants];
}

/** A smaller catalog is the beginning of a larger one. */
export function* shopProducts(size: number): Generator<ShopProduct> {
  const dice = new Dice(20_260_104);
  let offers = 0;
  for (let number = 0, left = size; left > 0; number++) {
    const products = family(number, dice, () => gtinOf(offers++)).slice(0, left);
    left -= products.length;
    yield* products;
  }
}
