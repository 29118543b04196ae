import { DEPARTMENTS, KINDS, MATERIALS, shopper, STYLES } from './catalog.js';
import type { Department, Dice } from './catalog.js';
import { germanOf, shopProducts } from './shop-catalog.js';

export const PAGE_SIZE = 24;
export const FACETS = ['brand', 'color', 'material'];
export const FACET_SIZE = 20;

/** A search, in terms that both engines can be asked in. */
export interface Question {
  shelf?: { department: Department; colors: string[] };
  words?: string;
  /** The last word is only the beginning of one. */
  isUnfinished?: boolean;
  byPrice?: 'asc' | 'desc';
  isGrouped?: boolean;
  /** Asked of the public storefront, in German. */
  isStorefront?: boolean;
}

export interface Search {
  name: string;
  ask: (dice: Dice) => Question;
  /** Other operands to warm up with, where `ask` has few. */
  rehearse?: (dice: Dice) => Question;
}

/** Those of the first styles, which a catalog of any size has. */
const DESCRIPTIONS = [...shopProducts(30_000)].flatMap(({ description }) => description ?? []);

/** Words that follow each other in a description, so common words come up as often as there. */
function wordsOfDescription(dice: Dice, count: number): string {
  const words = dice.among(DESCRIPTIONS).split(' ');
  const start = dice.between(0, words.length - count);
  return words.slice(start, start + count).join(' ');
}

/** Swaps two letters. Consonants and vowels take turns in the made-up words, so it is none. */
function misspell(word: string, dice: Dice): string {
  const at = dice.between(1, word.length - 2);
  return word.slice(0, at) + word.charAt(at + 1) + word.charAt(at) + word.slice(at + 2);
}

function listing(dice: Dice): Question {
  const [department, colors] = shopper(dice);
  return { shelf: { department, colors }, byPrice: 'asc' };
}

const styles = (dice: Dice): Question => ({ ...listing(dice), isGrouped: true });

/** Most products have no German colour, so a shopper ticks each colour under both its names. */
function stylesInGerman(dice: Dice): Question {
  const [department, colors] = shopper(dice);
  const shelf = { department, colors: [...colors, ...colors.map(germanOf)] };
  return { shelf, byPrice: 'asc', isGrouped: true, isStorefront: true };
}

export const SEARCHES = {
  S1: { name: 'S1 listing with facets', ask: listing },
  S2: {
    name: 'S2 whole catalog by price',
    ask: (dice) => ({ byPrice: dice.among(['asc', 'desc'] as const) }),
  },
  S3: { name: 'S3 two words', ask: (dice) => ({ words: wordsOfDescription(dice, 2) }) },
  S4: {
    name: 'S4 material and noun',
    ask: (dice) => ({
      words: `${dice.among(MATERIALS)} ${dice.among(KINDS[dice.among(DEPARTMENTS)])}`,
    }),
  },
  S5: {
    name: 'S5 one common word',
    ask: (dice) => ({ words: dice.among(MATERIALS) }),
    rehearse: (dice) => ({ words: dice.among(STYLES) }),
  },
  S6: {
    name: 'S6 two letters',
    ask: (dice) => ({ words: wordsOfDescription(dice, 1).slice(0, 2), isUnfinished: true }),
  },
  S7: { name: 'S7 one item a style', ask: styles },
  S8: { name: 'S8 storefront', ask: stylesInGerman },
  S8q: {
    name: 'S8 storefront, misspelt',
    ask: (dice) => ({
      ...stylesInGerman(dice),
      words: misspell(wordsOfDescription(dice, 1), dice),
    }),
  },
} satisfies Record<string, Search>;

const PAGE = {
  take: PAGE_SIZE,
  select: { name: { field: 'name' } },
  facets: Object.fromEntries(
    FACETS.map((key) => [key, { path: [key], narrow: true, take: FACET_SIZE }]),
  ),
};

/** The question as Shelfmark is asked it. */
export function requestOf(question: Question): [path: string, body: object] {
  const { shelf, words, byPrice, isGrouped, isStorefront } = question;
  const where = shelf && {
    category: { under: shelf.department },
    properties: { path: ['color'], in: shelf.colors },
  };
  const body = {
    ...PAGE,
    where,
    ...(words && { q: words, match: 'best' }),
    ...(byPrice && { orderBy: [{ path: ['price'], direction: byPrice }] }),
    ...(isGrouped && { groupVariants: true }),
    ...(isStorefront && { locale: 'de' }),
  };
  return [isStorefront ? '/storefronts/shop/search' : '/search', body];
}
