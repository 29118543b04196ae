import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { awkwardObject, awkwardText } from './support/arbitraries.js';
import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';
import { scratchFile } from './support/processes.js';
import { scaled, SEED } from './support/seed.js';

const api = useCatalog();
const KINDS = ['categories', 'collections', 'relationship-types', 'products', 'relationships'];
const FORMATS = ['jsonl', 'json', 'csv', 'xlsx'];

const wholeCatalog = () =>
  Promise.all(KINDS.map((kind) => (kind === 'products' ? api.contents() : api.all(`/${kind}`))));

async function expectRoundTrip(format: string) {
  const before = await wholeCatalog();
  const files = await Promise.all(KINDS.map((kind) => api.export({ kind, format })));
  await api.empty();
  for (const file of files) await api.import(file);
  expect(await wholeCatalog()).toEqual(before);
}

describe.each(FORMATS)('%s', (format) => {
  it('brings random awkward catalogs back as they were', () => {
    const filled = awkwardText.filter((text) => text.trim() !== '');
    const nulls = fc.constantFrom(
      { properties: null },
      { properties: null, propertiesNull: 'JsonNull' },
      { properties: {} },
    );
    const product = fc
      .tuple(
        fc.record({
          sku: filled.map((text) => text.trim()).filter((sku) => !/^\.\.?$/.test(sku)),
          name: filled,
          description: fc.option(awkwardText),
        }),
        fc.oneof(nulls, { weight: 5, arbitrary: fc.record({ properties: awkwardObject }) }),
      )
      .map(([fields, properties]) => ({ ...fields, ...properties }));
    const catalogs = fc.uniqueArray(product, {
      selector: ({ sku }) => sku,
      minLength: 1,
      maxLength: 25,
      size: 'max',
    });
    return fc.assert(
      fc.asyncProperty(catalogs, async (products) => {
        await api.sql('DELETE FROM "Product"');
        await api.import(products);
        const before = await api.contents();
        const file = await api.export({ format });
        await api.sql('DELETE FROM "Product"');
        await api.import(file);
        expect(await api.contents()).toEqual(before);
      }),
      { seed: SEED, numRuns: scaled(10) },
    );
  });

  it('brings every kind back', async () => {
    await api.import(
      [
        { code: '007', name: '=Top', schema: { required: [] } },
        { code: 'leaf', parent: '007', schema: true },
      ],
      'kind=categories',
    );
    await api.import(
      [
        { code: 'a', season: '2024' },
        { code: '1.50', parent: 'a' },
      ],
      'kind=collections',
    );
    await api.import([{ type: 'SEE', acyclic: false, group: '1' }]);
    await api.import([
      {
        sku: '0017',
        name: 'two\nlines',
        parent: '-1',
        category: 'leaf',
        collections: ['a', '1.50'],
        media: [{ kind: 'image', url: 'u' }],
        ean: '0012345678905',
        v: '42',
        'a.b': 1,
        f: '=1+1',
      },
      { sku: '-1', description: '', v: 42, a: { b: 2 } },
    ]);
    await api.import(
      [
        { source: '0017', type: 'SEE', target: '-1', name: 'n', quantity: 2 },
        { source: '-1', type: 'SEE', target: '0017' },
      ],
      'kind=relationships',
    );
    await expectRoundTrip(format);
  });

  it('brings an empty catalog back', () => expectRoundTrip(format));
});

it('a table has a column for each plain path, and no formula', async () => {
  await api.import([
    { sku: 'A', name: '=cmd', price: -1, size: { w: 2 }, note: '@x;=y', 'a.b': 1 },
    { sku: 'B', price: null },
  ]);
  const { bytes, headers } = await api.post('/exports', { format: 'csv' });
  expect(headers.get('content-disposition')).toBe('attachment; filename="products.csv"');
  expect(bytes.toString().split('\r\n')).toEqual([
    '\uFEFFsku,name,description,category,parent,collections,media,properties.note,properties.price,properties.size.w,properties,propertiesNull',
    `A,'=cmd,,,,,,"'@x;=y",-1,2,"{""a.b"":1}",`,
    'B,B,,,,,,,,,"{""price"":null}",',
    '',
  ]);
});

it('what XLSX cannot hold is refused, never cut', async () => {
  await api.import([{ sku: 'A', description: 'x'.repeat(32_768) }]);
  expect(await api.post('/exports', { format: 'xlsx' })).toMatchObject({
    status: 422,
    body: { detail: expect.stringContaining('description of "A"') },
  });
});

it('a number that SQL stored keeps its digits', async () => {
  await api.sql(
    `INSERT INTO "Product" (sku, name, properties) VALUES ('A', 'a', '{"n": 12345678901234567890}')`,
  );
  for (const format of ['jsonl', 'csv'])
    expect((await api.export({ format })).toString()).toContain('12345678901234567890');
});

it('takes a filter, from the command line too', async () => {
  await api.seed({ A: {}, B: {} });
  const output = scratchFile('out.json', 'old');
  expect(await api.cli(['export', '--where', '{"sku": 5}', '-o', output])).toMatchObject({
    code: 1,
  });
  expect(readFileSync(output, 'utf8')).toBe('old');
  await api.cli(['export', '--where', '{"sku": "B"}', '-o', output]);
  expect(JSON.parse(readFileSync(output, 'utf8'))).toMatchObject([{ sku: 'B' }]);
  expect((await api.cli(['export'])).stdout.trim().split('\n')).toHaveLength(2);
  expect(await api.post('/exports', { kind: 'categories', where: { sku: 'A' } })).toMatchObject(
    problem(422, 'invalid', '/where'),
  );
});
