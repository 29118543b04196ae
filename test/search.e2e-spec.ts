import fc from 'fast-check';
import { path, sampleProducts } from './support/arbitraries.js';
import { problem, skusOf } from './support/client.js';
import { useComparedCatalog } from './support/compared-catalog.js';
import { SEED } from './support/seed.js';

const api = useComparedCatalog();

describe('q', () => {
  it('finds all words anywhere, whatever the case and accents, the last as a prefix', async () => {
    await api.import([
      {
        sku: 'AB-12/x',
        name: 'Crème Brûlée',
        description: 'From Łódź',
        properties: { deep: [{ note: 'line\nbreak <b>Straße</b>' }], hidden: 77 },
      },
      { sku: 'B', name: 'Чайник 東京タワー' },
    ]);
    for (const q of ['CREME brulee', 'lodz cre', 'break strasse', 'ab-12/X', "crème' & | ! (b"])
      expect(await api.skus({ q })).toEqual(['AB-12/x']);
    for (const q of ['чайник', '東京', 'タワー']) expect(await api.skus({ q })).toEqual(['B']);
    for (const q of ['cre brulee', 'creme tea', 'hidden', '77', '!!'])
      expect(await api.skus({ q })).toEqual([]);
    expect(await api.skus({ q: ' ' })).toHaveLength(2);
  });

  it('puts an exact SKU first, then names, then the rest, also page by page', async () => {
    await api.import([
      { sku: 'A', name: 'x', wood: 'oak' },
      { sku: 'B', name: 'Oak desk' },
      { sku: 'oak', name: 'x' },
      { sku: 'C', name: 'Oaken' },
    ]);
    expect(skusOf({ items: await api.all('/products?q=oak&take=1') })).toEqual([
      'oak',
      'B',
      'C',
      'A',
    ]);
    expect(await api.skus({ q: 'oak', orderBy: [{ field: 'id' }] })).toEqual([
      'A',
      'B',
      'oak',
      'C',
    ]);
  });

  it('reaches the last word of a product too wordy for a tsvector', async () => {
    const text = [...Array(190_000).keys()].map((n) => `word${n}`).join(' ');
    await api.ok('PUT', '/products/A', {
      name: 'Long',
      properties: { text, blob: 'x'.repeat(5000) },
    });
    expect((await api.search({ q: 'word189999 lon', take: 0 })).total).toBe(1);
    expect((await api.search({ q: 'word190000', take: 0 })).total).toBe(0);
  });
});

describe('order and paging', () => {
  afterEach(() => {
    api.isCompared = true;
  });

  it('sorts numbers as numbers, with missing and null last in both directions', async () => {
    await api.seed({ null: { w: null }, ten: { w: 10 }, missing: {}, nine: { w: 9 } });
    expect(await api.skus({ orderBy: [{ path: ['w'] }] })).toEqual([
      'nine',
      'ten',
      'null',
      'missing',
    ]);
    expect(await api.skus({ orderBy: [{ path: ['w'], direction: 'desc' }] })).toEqual([
      'ten',
      'nine',
      'null',
      'missing',
    ]);
  });

  it('sorts by a cast', async () => {
    await api.seed({ A: { w: '10' }, B: { w: 'heavy' }, C: { w: 9.5 }, D: { w: '9' } });
    expect(await api.skus({ orderBy: [{ path: ['w'], cast: 'number' }] })).toEqual([
      'D',
      'C',
      'A',
      'B',
    ]);
  });

  it('gives by cursor what it gives in one page, in any order', async () => {
    api.isCompared = false;
    await api.import(sampleProducts(40));
    await api.sql(
      `UPDATE "Product" SET properties = jsonb_build_object('a', 12345678901234567890 - id) WHERE id % 9 = 0`,
    );
    const direction = fc.constantFrom('asc', 'desc');
    const key = fc.oneof(
      fc.record({ path, direction, cast: fc.constantFrom(undefined, undefined, 'number', 'date') }),
      fc.record({
        field: fc.constantFrom('name', 'description', 'updatedAt', 'version', 'id'),
        direction,
      }),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(key, { maxLength: 3 }), async (orderBy) => {
        const paged = [];
        let after;
        do {
          const page = await api.search({ orderBy, after, take: 7 });
          expect(page.total).toBe(40);
          paged.push(...skusOf(page));
          after = page.next;
        } while (after);
        expect(paged).toEqual(await api.skus({ orderBy, facets: {} }));
      }),
      { seed: SEED, numRuns: 50 },
    );
  });

  it('neither repeats nor skips when others change between pages', async () => {
    await api.seed({ A: { w: 1 }, B: { w: 2 }, C: { w: 2 }, D: { w: 3 } });
    const orderBy = [{ path: ['w'] }];
    const { next } = await api.search({ orderBy, take: 2 });
    await api.delete('/products/B');
    await api.seed({ E: { w: 0 } });
    expect(await api.skus({ orderBy, after: next })).toEqual(['C', 'D']);
    expect(await api.post('/search', { after: next })).toMatchObject(
      problem(422, 'invalid', '/after'),
    );
    expect(await api.post('/search', { orderBy, after: `${next}x` })).toMatchObject(
      problem(422, 'invalid', '/after'),
    );
  });

  it('takes, skips and totals', async () => {
    await api.import(sampleProducts(30));
    expect((await api.search()).items).toHaveLength(24);
    expect(await api.search({ take: 0 })).toMatchObject({ items: [], next: null, total: 30 });
    expect(await api.search({ skip: 29 })).toMatchObject({
      items: [{ sku: 'P29' }],
      next: null,
      total: 30,
    });
    expect(await api.search({ skip: 40 })).toMatchObject({ items: [], total: 30 });
    expect(await api.search({ total: false })).not.toHaveProperty('total');
  });
});

describe('facets', () => {
  const counts = (facet) => facet.values.map(({ value, count }) => [value, count]);
  const seed = () =>
    api.import(
      [
        { sku: 'A', color: 'black', size: 'S', price: 10 },
        { sku: 'B', color: 'black', size: 'M', price: 50 },
        { sku: 'C', color: 'blue', size: 'S', price: 100 },
        { sku: 'D', color: 'red', size: 'L', price: '7' },
      ],
      'category=shirts',
    );

  it('count each distinct scalar, most frequent first and then by JSON text', async () => {
    await api.seed({
      A: { t: ['b', 'b', 'Z', null, {}, ['x']] },
      B: { t: 'b' },
      C: { t: 10 },
      D: { t: 9 },
      E: { t: true },
      F: { t: null },
      G: { t: 'a' },
    });
    const { facets } = await api.search({
      facets: { all: { path: ['t'] }, top: { path: ['t'], take: 1 } },
    });
    expect(counts(facets.all)).toEqual([
      ['b', 2],
      ['Z', 1],
      ['a', 1],
      [10, 1],
      [9, 1],
      [true, 1],
    ]);
    expect(counts(facets.top)).toEqual([['b', 2]]);
  });

  it('leave out their own conditions, and keep the others', async () => {
    await seed();
    const black = { properties: { path: ['color'], equals: 'black' } };
    const facets = {
      color: { path: ['color'] },
      size: { path: ['size'] },
      narrow: { path: ['color'], narrow: true },
      category: { field: 'category' },
    };
    const answer = await api.search({
      where: { ...black, AND: [{ properties: { path: ['size'], in: ['S'] } }] },
      facets,
    });
    expect(answer.total).toBe(1);
    expect(Object.values(answer.facets).map(counts)).toEqual([
      [
        ['black', 1],
        ['blue', 1],
      ],
      [
        ['M', 1],
        ['S', 1],
      ],
      [['black', 1]],
      [['shirts', 1]],
    ]);
    for (const where of [{ OR: [black] }, { AND: [{ AND: [black] }] }]) {
      expect(counts((await api.search({ where, facets })).facets.color)).toEqual([['black', 2]]);
    }
  });

  it('count numbers in ranges', async () => {
    await seed();
    const { facets } = await api.search({
      where: { properties: { path: ['price'], gt: 60 } },
      facets: { price: { path: ['price'], ranges: [50, 100] }, none: { path: ['x'], ranges: [] } },
    });
    expect(facets.price).toEqual({
      min: 10,
      max: 100,
      ranges: [
        { from: null, to: 50, count: 1 },
        { from: 50, to: 100, count: 1 },
        { from: 100, to: null, count: 1 },
      ],
    });
    expect(facets.none).toEqual({
      min: null,
      max: null,
      ranges: [{ from: null, to: null, count: 0 }],
    });
    expect(
      await api.post('/search', { facets: { p: { path: ['p'], ranges: [2, 1] } } }),
    ).toMatchObject(problem(422, 'invalid', '/facets/p/ranges'));
  });

  it('work from a URL', async () => {
    await seed();
    const query =
      'category=shirts&properties.color=black&properties.color=blue&properties.price[gte]=50&sort=-properties.price&facets=properties.color';
    const { body } = await api.get(`/products?${query}`);
    expect(skusOf(body)).toEqual(['C', 'B']);
    expect(counts(body.facets['properties.color'])).toEqual([
      ['black', 1],
      ['blue', 1],
    ]);
  });

  describe('on the path of a condition in the URL', () => {
    const json = (where: object) => `where=${encodeURIComponent(JSON.stringify(where))}`;
    const size42 = { properties: { path: ['size'], equals: 42 } };
    const ask = async (query: string) => {
      const answer = await api.ok(
        'GET',
        `/products?${query}&facets=properties.size,properties.fit`,
      );
      const valuesOf = (name: string) => answer.facets[name].values.map(({ value }) => value);
      return {
        skus: skusOf(answer),
        sizes: valuesOf('properties.size'),
        fits: valuesOf('properties.fit'),
      };
    };
    beforeEach(() =>
      api.seed({
        A: { size: 42, fit: 'A' },
        B: { size: 44, fit: 'B' },
        C: { size: 'M', fit: 'C' },
      }),
    );

    it.each([
      ['properties.size[equals]=42', ['A']],
      ['properties.size[equals]=42&properties.size[equals]=M', ['A', 'C']],
      ['properties.size[gte]=43&properties.size[gte]=44', ['B']],
      ['properties.size[string_contains]=M&properties.size[string_contains]=L', ['C']],
      ['properties.size[contains]=44&properties.size[orMissing]=true', ['B']],
      ['properties.size[not]=42', ['B', 'C']],
      [
        `properties.size[equals]=44&${json({ AND: { name: { not: 'x' } }, NOT: { name: 'y' } })}`,
        ['B'],
      ],
    ])('%s narrows only the other facets', async (query, skus) => {
      expect(await ask(query)).toEqual({ skus, sizes: ['M', 42, 44], fits: skus });
    });

    it('an OR in the JSON form still narrows', async () => {
      for (const where of [{ OR: [size42] }, { AND: [{ OR: [size42, size42] }] }]) {
        const answer = await ask(`properties.size[equals]=42&${json(where)}`);
        expect(answer.sizes).toEqual([42]);
      }
    });
  });
});

describe('the URL form', () => {
  const find = async (query: string) => skusOf(await api.ok('GET', `/products?${query}`));

  it('reads a value as each thing that it spells', async () => {
    await api.seed({
      A: { v: 42 },
      B: { v: '42' },
      C: { v: '042' },
      D: { v: true },
      E: { v: { w: 'a b' } },
    });
    expect(await find('properties.v=42')).toEqual(['A', 'B']);
    expect(await find('properties.v=042')).toEqual(['C']);
    expect(await find('properties.v=true')).toEqual(['D']);
    expect(await find('properties.v.w=a+b')).toEqual(['E']);
    expect(await find('properties.v[not]=42')).toEqual(['C', 'D', 'E']);
    expect(await find('properties.v[gt]=41&properties.v[cast]=number')).toEqual(['A', 'B', 'C']);
    expect(await find(`sku=A&sku=B&where=${encodeURIComponent('{"name":{"not":"A"}}')}`)).toEqual([
      'B',
    ]);
  });

  it.each([
    'colour=red',
    'take=x',
    'take=1&take=2',
    'total=no',
    'sort=price',
    'properties.a[near]=1',
    'properties.a[cast]=number',
    'q=%00',
  ])('refuses %s', async (query) => {
    expect((await api.get(`/products?${query}`)).status).toBe(422);
  });
});

describe('select', () => {
  it('converts with `returning`', async () => {
    await api.seed({ A: { n: '12.5', b: 'true', at: '2024-01-31T23:30:00+02:00', 'a/b': [1, 2] } });
    const value = (at: string, returning?: string) => ({ value: `$.${at}`, returning });
    const select = {
      name: { field: 'name' },
      last: { path: ['a/b', '-1'] },
      inherited: { path: ['constructor'] },
      quoted: value('"a/b"[0]'),
      ...Object.fromEntries(
        [
          ['n', 'number'],
          ['b', 'boolean'],
          ['at', 'date'],
          ['at', 'time'],
          ['at', 'datetime'],
        ].map(([at, type]) => [type, value(at, type)]),
      ),
      wrong: value('b', 'number'),
    };
    expect((await api.search({ select })).items).toEqual([
      {
        sku: 'A',
        name: 'A',
        last: 2,
        inherited: null,
        quoted: '1',
        number: 12.5,
        boolean: true,
        date: '2024-01-31',
        time: '23:30:00',
        datetime: '2024-01-31T21:30:00.000Z',
        wrong: null,
      },
    ]);
    expect(await api.post('/search', { select: { x: { value: '$.a[' } } })).toMatchObject(
      problem(422, 'invalid', '/select/x/value'),
    );
  });
});

it("in a URL, null is also a field's null", async () => {
  await api.import([{ sku: 'A' }, { sku: 'B', parent: 'A', category: 'c' }]);
  const found = async (query: string) => skusOf(await api.ok('GET', `/products?${query}`)).join();
  const queries = [
    'parent=null',
    'parent[not]=null',
    'category=null',
    'category=null&category=c',
    'sku=null',
  ];
  expect(await Promise.all(queries.map(found))).toEqual(['A', 'B', 'A', 'A,B', '']);
});
