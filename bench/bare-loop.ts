import { COLORS, DEPARTMENTS, MATERIALS, products, type Department } from './catalog.js';

const NONE = 255;

/** The least that a listing page can cost: one hand-written loop over typed arrays, with no HTTP and no rows to fetch. */
export function bareListing(size: number): (department: Department, colors: string[]) => number {
  const [departments, colors, materials] = [0, 1, 2].map(() => new Uint8Array(size).fill(NONE)) as [
    Uint8Array,
    Uint8Array,
    Uint8Array,
  ];
  const [brands, prices] = [new Uint16Array(size), new Float64Array(size)];
  let n = -1;
  for (const { category, properties } of products(size)) {
    departments[++n] = DEPARTMENTS.findIndex((department) => category.startsWith(department));
    if (!properties) continue;
    colors[n] = COLORS.indexOf(properties.color);
    materials[n] = MATERIALS.indexOf(properties.material);
    brands[n] = Number(properties.brand.slice('Brand '.length));
    prices[n] = properties.price;
  }

  return (department, chosen) => {
    const wanted = DEPARTMENTS.indexOf(department);
    const [first, second] = chosen.map((color) => COLORS.indexOf(color));
    const [byColor, byMaterial, byBrand] = [
      new Uint32Array(256),
      new Uint32Array(256),
      new Uint32Array(2000),
    ];
    const cheapest: number[] = [];
    let [total, dearest] = [0, Infinity];
    for (let row = 0; row < size; row++) {
      if (departments[row] !== wanted) continue;
      const color = colors[row]!;
      byColor[color]!++;
      if (color !== first && color !== second) continue;
      total++;
      byMaterial[materials[row]!]!++;
      byBrand[brands[row]!]!++;
      if (prices[row]! >= dearest) continue;
      cheapest.splice(
        cheapest.findLastIndex((other) => prices[other]! <= prices[row]!) + 1,
        0,
        row,
      );
      if (cheapest.length > 24) dearest = prices[cheapest.pop()!]!;
    }
    return total;
  };
}
