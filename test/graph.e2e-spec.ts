import fc from 'fast-check';
import { useCatalog } from './support/catalog.js';
import { problem, skusOf } from './support/client.js';
import { SEED } from './support/seed.js';

const api = useCatalog();
const link = (source: string, type: string, target: string, properties?: object) =>
  api.put(`/products/${source}/relationships/${type}/${target}`, properties && { properties });
const graph = (route: string, body: object) => api.ok('POST', `/graph/${route}`, body);
const products = (skus: Iterable<string>) =>
  api.import([...skus].map((sku) => ({ sku, price: 1 })));
const edges = (list: string[][]) =>
  list.map(([source, target, type = 'CONTAINS']) => ({ source, type, target }));

describe('relationships', () => {
  it('are put, listed and deleted', async () => {
    await products('ABC');
    expect(await link('A', 'FITS', 'B', { n: 1 })).toMatchObject({
      status: 201,
      body: { source: 'A', type: 'FITS', target: 'B', properties: { n: 1 } },
    });
    expect((await link('A', 'FITS', 'B', { m: 2 })).status).toBe(200);
    await link('B', 'HAS', 'C');
    const all = [
      { source: 'A', type: 'FITS', target: 'B', properties: { m: 2 } },
      { source: 'B', type: 'HAS', target: 'C', properties: null },
    ];
    expect(await api.all('/relationships?take=1')).toEqual(all);
    expect(await api.all('/products/B/relationships')).toEqual([all[1]]);
    expect(await api.all('/products/B/relationships?direction=both&type=FITS')).toEqual([all[0]]);
    expect(await api.all('/relationship-types?take=1')).toEqual(
      ['FITS', 'HAS'].map((type) => ({ type, acyclic: true, group: type })),
    );

    expect(await link('A', 'FITS', 'none')).toMatchObject(problem(404, 'not_found'));
    expect(await api.delete('/relationship-types/FITS')).toMatchObject(problem(409, 'in_use'));
    expect((await api.delete('/products/A/relationships/FITS/B')).status).toBe(204);
    expect((await api.delete('/products/A/relationships/FITS/B')).status).toBe(404);
    expect((await api.delete('/relationship-types/FITS')).status).toBe(204);
  });

  it('keep a product from being deleted, unless it cascades', async () => {
    await api.import([
      { sku: 'A' },
      { sku: 'A1', parent: 'A' },
      { sku: 'A11', parent: 'A1' },
      { sku: 'B' },
    ]);
    await link('B', 'HAS', 'A11');
    expect(await api.delete('/products/B')).toMatchObject(problem(409, 'in_use'));
    expect(await api.delete('/products/A?cascade=false')).toMatchObject(problem(409, 'in_use'));
    expect((await api.delete('/products/A?cascade=true')).status).toBe(204);
    expect([await api.skus(), await api.all('/relationships')]).toEqual([['B'], []]);
  });
});

it('one search joins graph, JSON and text conditions with facets', async () => {
  await api.import([
    { sku: 'A' },
    { sku: 'B', name: 'oak leg', c: 1 },
    { sku: 'C', name: 'oak top', c: 2 },
    { sku: 'D', name: 'bolt', c: 1 },
    { sku: 'E', name: 'oak', c: 1 },
  ]);
  await api.import(
    edges([
      ['A', 'B'],
      ['B', 'C'],
      ['A', 'D'],
    ]),
  );
  const answer = await api.search({
    q: 'oak',
    where: { related: { from: 'A' }, properties: { path: ['c'], equals: 1 } },
    facets: { c: { path: ['c'] } },
  });
  expect([skusOf(answer), answer.facets.c.values.length]).toEqual([['B'], 2]);
  expect(
    await api.skus({ where: { NOT: { related: { from: 'C', direction: 'in', maxDepth: 1 } } } }),
  ).toEqual(['A', 'C', 'D', 'E']);
});

it('a traversal filters the edges that it walks apart from the products that it returns', async () => {
  await api.seed({ A: {}, B: {}, C: { sold: true }, D: { sold: true } });
  await link('A', 'HAS', 'B', { optional: false });
  await link('B', 'HAS', 'C', { optional: false });
  await link('A', 'HAS', 'D', { optional: true });
  const edgeWhere = { path: ['optional'], equals: false };
  expect(
    await graph('traverse', { from: 'A', edgeWhere, where: { properties: { has_key: 'sold' } } }),
  ).toMatchObject({
    total: 1,
    items: [{ depth: 2, product: { sku: 'C' } }],
  });
  expect(
    (await graph('traverse', { from: 'A', take: 2, edges: true })).edges.map(
      ({ target }) => target,
    ),
  ).toEqual(['B', 'D']);
});

it('a rollup refuses types that could loop, and a quantity that is no number', async () => {
  await products('AB');
  await api.put('/relationship-types/SEE', { acyclic: false });
  await link('A', 'HAS', 'B', { quantity: 'a few' });
  await link('A', 'FITS', 'B');
  for (const types of [undefined, ['SEE'], ['HAS', 'FITS']]) {
    expect(await api.post('/graph/rollup', { from: 'A', types })).toMatchObject(
      problem(422, 'invalid', '/types'),
    );
  }
  expect(await api.post('/graph/rollup', { from: 'A', types: ['HAS'] })).toMatchObject(
    problem(422, 'invalid', '/quantity'),
  );
});

it.each([false, true])(
  'traverse, path and rollup agree with a plain search in memory (loops: %s)',
  async (loops) => {
    const skus = [...'ABCDEFGHI'];
    const node = fc.constantFrom(...skus);
    const edge = fc
      .record({
        source: node,
        type: fc.constantFrom('X', 'Y'),
        target: node,
        quantity: fc.option(fc.integer({ min: 0, max: 4 })),
      })
      .filter(({ source, target }) => (loops ? source !== target : source < target));
    const walk = fc.record({
      from: fc.constantFrom(...'ABCE'),
      types: fc.constantFrom(undefined, ['X'], ['X', 'Y']),
      direction: fc.constantFrom('out', 'in', 'both'),
      maxDepth: fc.constantFrom(undefined, undefined, 1, 2, 100),
    });
    // Ids run against the alphabet, so that order by id is not order by SKU.
    await api.import(skus.toReversed().map((sku, n) => ({ sku, price: n % 4 ? n : 'ask' })));
    for (const type of 'XY')
      await api.ok('PUT', `/relationship-types/${type}`, { acyclic: !loops, group: 'G' });

    const graphs = fc.uniqueArray(edge, {
      selector: (one) => one.source + one.type + one.target,
      minLength: 4,
      maxLength: 18,
      size: 'max',
    });
    const property = fc.asyncProperty(graphs, walk, node, async (all, request, to) => {
      await api.sql('DELETE FROM "Relationship"');
      await api.import(all);
      const { from, types, direction, maxDepth = Infinity } = request;
      const usable = all.filter(({ type }) => !types || types.includes(type));
      const steps = usable.flatMap(
        ({ source, target }) =>
          ({
            out: [source + target],
            in: [target + source],
            both: [source + target, target + source],
          })[direction],
      );
      const depths = new Map([[from, 0]]);
      for (const [here, depth] of depths) {
        for (const [start, end] of steps)
          if (start === here && depth < maxDepth && !depths.has(end)) depths.set(end, depth + 1);
      }

      const found = [];
      for (let after; after !== null;) {
        const page = await graph('traverse', { ...request, take: 3, after });
        expect(page.total).toBe(depths.size - 1);
        found.push(...page.items.map(({ depth, product }) => [product.sku, depth]));
        after = page.next;
      }
      expect(found).toEqual(
        [...depths].slice(1).sort(([a, x], [b, y]) => x - y || b.localeCompare(a)),
      );

      const { path, edges: along } = await graph('path', { ...request, to });
      expect(path && [path[0], path.at(-1), path.length - 1, along.length]).toEqual(
        depths.has(to) ? [from, to, depths.get(to), depths.get(to)] : null,
      );
      along.forEach(({ source, target }, at) => {
        expect(steps).toContain(path[at] + path[at + 1]);
        expect([source, target].sort()).toEqual(path.slice(at, at + 2).sort());
      });
      if (loops) return;

      const amounts = {};
      const spread = (here, times) => {
        for (const { target, quantity } of usable.filter(({ source }) => source === here)) {
          amounts[target] = (amounts[target] ?? 0) + times * (quantity ?? 1);
          spread(target, times * (quantity ?? 1));
        }
      };
      spread(from, 1);
      const items = skus
        .toReversed()
        .filter((sku) => sku in amounts)
        .map((sku) => ({
          sku,
          quantity: amounts[sku],
          leaf: !usable.some(({ source }) => source === sku),
        }));
      const leaves = items
        .filter(({ leaf }) => leaf)
        .map(({ sku, quantity }) => [quantity, skus.toReversed().indexOf(sku)]);
      expect(await graph('rollup', { from, types })).toEqual({
        items,
        total: items.length,
        sum: leaves.reduce((sum, [quantity, n]) => sum + (n % 4 ? quantity * n : 0), 0),
        missing: leaves.filter(([, n]) => n % 4 === 0).length,
        next: null,
      });
    });
    await fc.assert(property, { seed: SEED, numRuns: 40 });
  },
);

it('a ladder with 2^40 paths is no trouble', async () => {
  const rung = (level: number) => (level === 0 ? ['TOP'] : [`L${level}`, `R${level}`]);
  const levels = [...Array(41).keys()];
  await products(levels.flatMap(rung));
  await api.import(
    edges(
      levels
        .slice(1)
        .flatMap((level) =>
          rung(level - 1).flatMap((above) => rung(level).map((below) => [above, below])),
        ),
    ),
  );
  expect((await graph('traverse', { from: 'L40', direction: 'both', maxDepth: 1000 })).total).toBe(
    80,
  );
  expect(await graph('rollup', { from: 'TOP' })).toMatchObject({ total: 80, sum: 2 ** 40 });
  expect((await link('R40', 'CONTAINS', 'TOP')).body.cycle).toHaveLength(42);
  expect((await link('L1', 'CONTAINS', 'R1')).status).toBe(201);
});

it('nor is a chain of 10,000, of edges or of variants', async () => {
  const chain = [...Array(10_000).keys()].map((n) => `N${n}`);
  await api.import(chain.map((sku, n) => ({ sku, parent: chain[n + 1] ?? null, price: 2 })));
  await api.import(edges(chain.slice(1).map((sku, n) => [chain[n], sku])));
  expect((await graph('traverse', { from: 'N0', direction: 'both' })).total).toBe(9999);
  expect((await graph('traverse', { from: 'N0', maxDepth: 5000 })).total).toBe(5000);
  expect((await graph('path', { from: 'N0', to: 'N9999' })).path).toEqual(chain);
  expect(await graph('rollup', { from: 'N0' })).toMatchObject({ total: 9999, sum: 2 });
  expect((await link('N9999', 'CONTAINS', 'N0')).body.cycle).toEqual(['N9999', ...chain]);
  expect((await api.patch('/products/N9999', { parent: 'N0' })).body.cycle).toEqual([
    'N9999',
    ...chain,
  ]);
  await api.ok('DELETE', '/products/N9999?cascade=true');
  expect(await api.skus()).toEqual([]);
});

describe('imports', () => {
  it('name the rows that close a cycle or lead nowhere', async () => {
    await products('ABCD');
    await link('A', 'CONTAINS', 'B');
    const file = edges([
      ['C', 'A'],
      ['B', 'C'],
      ['C', 'D'],
      ['D', 'D'],
      ['D', 'none'],
      ['B', 'A', 'OTHER'],
    ]);
    const errors = [
      { row: 2, detail: expect.stringContaining('B > C > A > B') },
      { row: 4 },
      { row: 5, column: 'target' },
    ];
    expect(await api.post('/imports?kind=relationships', file)).toMatchObject({
      status: 422,
      body: { rejected: 3, errors },
    });
    expect(await api.all('/relationships')).toHaveLength(1);
    expect(await api.import(file, 'onError=skip')).toMatchObject({ created: 3, errors });
    expect(await api.import(file, 'onError=skip')).toMatchObject({ created: 0, unchanged: 3 });
  });

  it('change types, but not against the stored edges', async () => {
    await products('AB');
    await api.import([{ type: 'SEE', acyclic: false }], 'kind=relationship-types');
    await api.import(
      edges([
        ['A', 'B', 'SEE'],
        ['B', 'A', 'SEE'],
      ]),
    );
    expect(
      await api.import(
        [
          { type: 'NEW', acyclic: true },
          { type: 'SEE', acyclic: true },
        ],
        'onError=skip',
      ),
    ).toMatchObject({ created: 1, errors: [{ row: 2 }] });
  });

  it.each(['categories', 'collections'])(
    'build the tree of %s in any order, without loops',
    async (kind) => {
      const file = [
        { code: 'c', parent: 'b' },
        { code: 'b', name: 'B', parent: 'a' },
        { code: 'x', parent: 'y' },
        { code: 'y', parent: 'x' },
      ];
      expect(await api.import(file, `kind=${kind}&onError=skip`)).toMatchObject({
        created: 3,
        errors: [{ row: 4, column: 'parent' }],
      });
      expect((await api.all(`/${kind}`)).map(({ code, parent }) => `${code}<${parent}`)).toEqual([
        'a<null',
        'b<a',
        'c<b',
        'x<y',
        'y<null',
      ]);
      expect(
        (await api.post(`/imports?kind=${kind}`, [{ code: 'a', parent: 'c' }])).body.errors,
      ).toMatchObject([{ detail: expect.stringContaining('a > c > b > a') }]);
    },
  );

  it('refuse a schema that is wrong, or that stored products break', async () => {
    await api.import([{ sku: 'A', category: 'c' }]);
    const file = [
      { code: 'c', schema: { required: ['k'] } },
      { code: 'd', schema: { type: 5 } },
      { code: 'e', schema: { required: ['k'] }, note: 1 },
    ];
    expect(await api.import(file, 'kind=categories&onError=skip')).toMatchObject({
      created: 1,
      updated: 0,
      rejected: 2,
      warnings: [{ column: 'note' }],
    });
    expect((await api.get('/categories/c')).body.schema).toBeNull();
  });

  it('reject a variant whose parent is nowhere, with those below it', async () => {
    const file = [
      { sku: 'C', parent: 'B' },
      { sku: 'B', parent: 'none' },
      { sku: 'V', parent: 'P' },
      { sku: 'P' },
      { sku: 'S', parent: 'S' },
    ];
    expect(await api.import(file, 'onError=skip')).toMatchObject({
      created: 2,
      errors: [{ row: 1 }, { row: 2 }, { row: 5 }],
    });
  });
});
