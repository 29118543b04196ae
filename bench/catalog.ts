/** The benchmark's catalog. The same size always gives the same rows. */

export class Dice {
  constructor(private state: number) {}

  /** From 0 up to 1, by xorshift. */
  fraction(): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) / 2 ** 32;
  }

  between(min: number, max: number): number {
    return min + Math.floor(this.fraction() * (max - min + 1));
  }

  /** Below `count`, with small numbers far more often, as with brands. */
  rank(count: number): number {
    return Math.floor(Math.exp(this.fraction() * Math.log(count + 1))) - 1;
  }

  among<T>(choices: readonly T[]): T {
    return choices[this.between(0, choices.length - 1)] as T;
  }

  several<T>(min: number, max: number, make: () => T): T[] {
    return Array.from({ length: this.between(min, max) }, make);
  }
}

export const COLORS = [
  'black',
  'white',
  'grey',
  'blue',
  'red',
  'green',
  'brown',
  'beige',
  'silver',
  'pink',
  'yellow',
  'orange',
  'purple',
  'gold',
  'navy',
  'teal',
];
export const MATERIALS =
  'cotton steel oak plastic leather glass wool aluminium bamboo ceramic linen rubber'.split(' ');
export const STYLES = [
  'compact',
  'classic',
  'rugged',
  'slim',
  'portable',
  'deluxe',
  'vintage',
  'modular',
  'wireless',
  'folding',
  'quiet',
  'heavy',
  'light',
  'smart',
  'basic',
];

export const KINDS = {
  apparel: ['shirt', 'jacket', 'boot', 'scarf', 'dress', 'sock'],
  electronics: ['laptop', 'speaker', 'monitor', 'router', 'camera', 'phone'],
  furniture: ['desk', 'chair', 'shelf', 'table', 'cabinet', 'bench'],
  books: ['novel', 'atlas', 'manual', 'guide', 'anthology', 'cookbook'],
  vehicles: ['sedan', 'van', 'scooter', 'truck', 'coupe', 'tractor'],
};
export type Department = keyof typeof KINDS;
export const DEPARTMENTS = Object.keys(KINDS) as Department[];

export const skuOf = (n: number): string => `P${n.toString().padStart(7, '0')}`;
export const gtinOf = (n: number): string => (4_000_000_000_000 + 7919 * n).toString();
export const categoriesOf = (department: Department): string[] =>
  KINDS[department].map((kind) => `${department}-${kind}`);

/** A department, and two of the commoner colours. */
export function shopper(dice: Dice): [Department, string[]] {
  const first = dice.between(0, 5);
  return [dice.among(DEPARTMENTS), [COLORS[first], COLORS[first + dice.between(1, 5)]] as string[]];
}

export const CATEGORIES = DEPARTMENTS.flatMap((parent) => [
  { code: parent },
  ...categoriesOf(parent).map((code) => ({ code, parent })),
]);

export interface BenchProduct {
  sku: string;
  name: string;
  category: string;
  properties:
    | ({ brand: string; color: string; material: string; price: number } & Record<string, unknown>)
    | null;
}

function specialProperties(department: Department, dice: Dice): object {
  switch (department) {
    case 'apparel':
      return {
        size: dice.among(['XS', 'S', 'M', 'L', 'XL']),
        fit: dice.among(['slim', 'regular', 'loose']),
      };
    case 'electronics':
      return {
        specs: {
          memoryGb: 1 << dice.between(2, 7),
          screenInch: dice.between(5, 32),
          wifi: dice.fraction() < 0.8,
        },
      };
    case 'furniture':
      return {
        drawers: dice.several(0, 3, () => ({
          side: dice.among(['left', 'right']),
          heightCm: dice.between(10, 40),
        })),
      };
    case 'books':
      return {
        publicationYear: dice.between(1950, 2025),
        authors: dice.several(1, 3, () => `Author ${dice.rank(50_000)}`),
      };
    case 'vehicles':
      return {
        engine: {
          fuel: dice.among(['petrol', 'diesel', 'electric', 'hybrid']),
          numberOfCylinders: dice.among([3, 4, 6, 8]),
        },
      };
  }
}

export function* products(size: number): Generator<BenchProduct> {
  const dice = new Dice(20_260_101);
  for (let n = 0; n < size; n++) {
    const department = dice.among(DEPARTMENTS);
    const material = dice.among(MATERIALS);
    const kind = dice.among(KINDS[department]);
    const properties = {
      brand: `Brand ${dice.rank(2000)}`,
      color: COLORS[dice.rank(COLORS.length)] as string,
      material,
      price: Number((2 * 10 ** (3 * dice.fraction())).toFixed(2)),
      rating: dice.between(1, 10) === 1 ? null : dice.between(10, 50) / 10,
      inStock: dice.fraction() < 0.85,
      gtin: gtinOf(n),
      tags: Array.from(new Set(dice.several(0, 4, () => `tag-${dice.rank(200)}`))),
      dimensions: {
        widthCm: dice.between(1, 200),
        heightCm: dice.between(1, 200),
        weightKg: dice.between(1, 5000) / 100,
      },
      ...specialProperties(department, dice),
    };
    const name = [dice.among(STYLES), material, kind, dice.between(100, 999)].join(' ');
    yield {
      sku: skuOf(n),
      name,
      category: `${department}-${kind}`,
      properties: dice.between(1, 200) === 1 ? null : properties,
    };
  }
}

/** How many products stand in each of the assembly's 12 layers. */
export const layerWidth = (size: number): number => Math.floor(size / 120);

/**
 * An assembly whose parts are shared, so that few of them make millions of paths, and an accessory
 * for each product.
 */
export function* relationships(size: number): Generator<object> {
  const dice = new Dice(20_260_102);
  const width = layerWidth(size);
  for (let layer = 0; layer < 11; layer++) {
    for (let n = layer * width; n < (layer + 1) * width; n++) {
      for (const place of new Set(dice.several(4, 4, () => (n + dice.between(0, 199)) % width))) {
        yield {
          source: skuOf(n),
          type: 'CONTAINS',
          target: skuOf((layer + 1) * width + place),
          properties: { quantity: dice.between(1, 4) },
        };
      }
    }
  }
  for (let n = 0; n < size; n++)
    yield {
      source: skuOf(n),
      type: 'ACCESSORY',
      target: skuOf((n + dice.between(1, size - 1)) % size),
    };
}
