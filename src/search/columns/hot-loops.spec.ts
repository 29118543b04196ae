// The tuned loops of the column cache, held to a plain twin while products come, go and change.

import fc from 'fast-check';
import { scaled, SEED } from '../../../test/support/seed.js';
import { parseQuery } from '../../query/parse-query.js';
import { CachedColumn } from './cached-column.js';
import { sourcesFor } from './column-plan.js';
import { ColumnStore } from './column-store.js';
import { compute } from './compute.js';

const queryOf = ({ sizes, groupVariants, direction }) => ({
  ...parseQuery({
    inherit: true,
    groupVariants,
    where: { properties: { path: ['size'], in: sizes } },
    orderBy: { path: ['price'], direction },
    facets: { size: { path: ['size'], narrow: true, take: 1000 } },
    take: 3,
  }),
  words: undefined,
});

function plainAnswer(products, { sizes, groupVariants, direction }, candidates) {
  const all = [...products.values()];
  const styleOf = (one) => (one.parent ? styleOf(products.get(one.parent)) : one.id);
  const unitOf = (one) => (groupVariants ? styleOf(one) : one.id);
  const sign = direction === 'asc' ? 1 : -1;
  const matching = all
    .filter(({ id, size }) => sizes.includes(size) && (!candidates || candidates.includes(id)))
    .filter(({ id }) => !groupVariants || !all.some(({ parent }) => parent === id))
    .sort((a, b) => sign * (a.price - b.price) || a.id - b.id);
  const firstOfEach = (some) =>
    some.filter((one) => some.find((other) => unitOf(other) === unitOf(one)) === one);
  const counts = sizes.map((size) => [
    size,
    firstOfEach(matching.filter((one) => one.size === size)).length,
  ]);
  const best = firstOfEach(matching);
  return {
    page: best.slice(0, 4).map(({ id }) => id),
    total: best.length,
    counts: new Map(counts.filter(([, count]) => count > 0)),
  };
}

const id = fc.integer({ min: 1, max: 90 });
const write = fc.record({
  id,
  parent: fc.option(id, { freq: 2 }),
  size: fc.nat(40),
  price: fc.nat(20),
  isDeletion: fc.nat(7).map((n) => n === 3),
});
const round = fc.record({
  writes: fc.array(write, { maxLength: 30, size: 'max' }),
  sizes: fc.uniqueArray(fc.nat(40), { minLength: 1, maxLength: 30, size: 'max' }),
  groupVariants: fc.boolean(),
  direction: fc.constantFrom('asc', 'desc'),
  candidates: fc.option(fc.uniqueArray(id, { maxLength: 60, size: 'max' })),
});

// So many values are in the dictionaries beforehand that the codes outgrow their width midway.
it.each([0, 240, 65_520])('filters, groups, sorts and counts, from code %i on', (taken) => {
  const store = new ColumnStore(undefined, 0);
  const sources = sourcesFor(queryOf({ sizes: [0], groupVariants: true, direction: 'asc' }));
  const columns = sources.map((source) => new CachedColumn(source, 0, false));
  for (const column of columns) {
    store.columns.set(column.source.key, column);
    for (let n = 0; n < taken; n++) column.dictionary.encode(-1 - n);
  }
  const products = new Map();

  for (const asked of fc.sample(round, { seed: SEED, numRuns: scaled(100) })) {
    const changed = new Set<number>();
    for (const { isDeletion, ...product } of asked.writes) {
      // A parent has a lower id, so no loop can form.
      const parent = product.parent < product.id && products.has(product.parent);
      const hasVariants = [...products.values()].some((one) => one.parent === product.id);
      if (isDeletion && !hasVariants) products.delete(product.id);
      else products.set(product.id, { ...product, parent: parent ? product.parent : null });
      changed.add(product.id);
    }
    const ids = [...changed].sort((a, b) => a - b);
    const values = sources.map(({ reads }) => {
      const key = 'path' in reads ? reads.path[0] : 'parent';
      return JSON.stringify(ids.map((one) => products.get(one)?.[key] ?? {}));
    });
    store.apply({ ids, stamps: ids.map((one) => (products.has(one) ? 1 : null)), values }, columns);

    const candidates = asked.candidates && Int32Array.from(asked.candidates);
    const found = candidates ? { ids: candidates, relevance: candidates } : undefined;
    const { page, total, facets } = compute(store, queryOf(asked), found, {});
    expect({
      page: page.map((item) => item.id),
      total,
      counts: new Map(facets.size.values.map(({ value, count }) => [value, count])),
    }).toEqual(plainAnswer(products, asked, asked.candidates));
  }
});
