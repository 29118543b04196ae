import { COLORS, DEPARTMENTS, MATERIALS, products, type Department } from './catalog.js';

const NONE = 255;

/**
 * The least that a listing page can cost: one hand-written loop over typed arrays, with no HTTP and
 * no rows to fetch.
 */
export function bareListing(size: number): (department: Department, colors: string[]) => number {
  const departments = new Uint8Array(size).fill(NONE);
  const colors = new Uint8Array(size).fill(NONE);
  const materials = new Uint8Array(size).fill(NONE);
  const brands = new Uint16Array(size);
  const prices = new Float64Array(size);
  let n = -1;
  for (const { category, properties } of products(size)) {
    n++;
    departments[n] = DEPARTMENTS.findIndex((department) => category.startsWith(department));
    if (!properties) continue;
    colors[n] = COLORS.indexOf(properties.color);
    materials[n] = MATERIALS.indexOf(properties.material);
    brands[n] = Number(properties.brand.slice('Brand '.length));
    prices[n] = properties.price;
  }

  return (department, chosen) => {
    const wanted = DEPARTMENTS.indexOf(department);
    const [first, second] = chosen.map((color) => COLORS.indexOf(color));
    const byColor = new Uint32Array(256);
    const byMaterial = new Uint32Array(256);
    const byBrand = new Uint32Array(2000);
    const cheapest: number[] = [];
    let total = 0;
    let dearest = Infinity;
    for (let row = 0; row < size; row++) {
      if (departments[row] !== wanted) continue;
      const color = colors[row]!;
      byColor[color]!++;
      if (color !== first && color !== second) continue;
      total++;
      byMaterial[materials[row]!]!++;
      byBrand[brands[row]!]!++;
      if (prices[row]! >= dearest) continue;
      const place = cheapest.findLastIndex((other) => prices[other]! <= prices[row]!) + 1;
      cheapest.splice(place, 0, row);
      if (cheapest.length > 24) dearest = prices[cheapest.pop()!]!;
    }
    return total;
  };
}
