import type { Package } from '../xlsx/package.js';
import type { Attributes } from '../xml.js';

const valueOf = (attributes: Attributes, name: string): string | undefined =>
  Object.entries(attributes).find(([key]) => key.endsWith(`:${name}`))?.[1];

const repeatsOf = (attributes: Attributes, name: string): number =>
  Math.max(Number.parseInt(valueOf(attributes, name) ?? '') || 1, 1);

/**
 * How many filled cells an ODS workbook has. It writes equal rows and cells once, with a count, so
 * a file of a few hundred bytes can stand for billions.
 */
export async function countFilledCells(zip: Package): Promise<number> {
  let count = 0;
  let rowRepeats = 1;
  /** Those that the open cell stands for, until it turns out to be filled. */
  let uncounted = 0;
  await zip.read('content.xml', {
    open(name, attributes) {
      if (name === 'table-row') rowRepeats = repeatsOf(attributes, 'number-rows-repeated');
      if (name.endsWith('table-cell'))
        uncounted = rowRepeats * repeatsOf(attributes, 'number-columns-repeated');
      if (name !== 'p' && valueOf(attributes, 'value-type') === undefined) return;
      count += uncounted;
      uncounted = 0;
    },
  });
  return count;
}
