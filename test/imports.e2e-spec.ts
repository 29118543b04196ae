import { gzipSync } from 'node:zlib';
import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';

const api = useCatalog();
const lines = (...rows: unknown[]) =>
  rows.map((row) => (typeof row === 'string' ? row : JSON.stringify(row))).join('\n');
const [A, B] = [
  { sku: 'A', name: 'Crème', reviews: [{ stars: 5 }] },
  { sku: 'B', name: 'b' },
];

describe('a JSON file', () => {
  it.each([
    ['an array', JSON.stringify([A, B], null, 2), 'json'],
    [
      'an object that holds one',
      JSON.stringify({ total: 2, products: [A, B], facets: [{ a: 1 }] }),
      'json',
    ],
    [
      'an object with a line for each row',
      `{"things": [\n${JSON.stringify(A)}\n,${JSON.stringify(B)}\n]}`,
      'json',
    ],
    ['lines', `${lines(A, '', B)}\n`, 'jsonl'],
    ['lines ended by CRLF, after a BOM', `\uFEFF${lines(A, B).replace('\n', '\r\n')}`, 'jsonl'],
    ['UTF-16', Buffer.from(`\uFEFF${JSON.stringify([A, B])}`, 'utf16le'), 'json'],
    ['Windows-1252', Buffer.from(lines(A, B), 'latin1'), 'jsonl'],
    ['gzip', gzipSync(lines(A, B)), 'jsonl'],
  ])('may be %s', async (_, file, format) => {
    const { body } = await api.post('/imports', file, { 'content-type': 'whatever' });
    expect(body).toMatchObject({ format, created: 2, rejected: 0, errors: [] });
    expect(await api.product('A')).toMatchObject({
      name: 'Crème',
      properties: { reviews: A.reviews },
    });
    expect(await api.import(file)).toMatchObject({ created: 0, updated: 0, unchanged: 2 });
  });

  it.each([A, { title: 'Order', items: [{ sku: 'X' }] }])(
    'may be the one product %j',
    async (product) => {
      expect(await api.import(JSON.stringify(product, null, 1))).toMatchObject({ created: 1 });
      expect((await api.search()).items[0].properties).not.toBeNull();
    },
  );

  it('is refused with the place of a syntax error', async () => {
    const { status, body } = await api.post('/imports', '[\n{"sku": "A"},\n{"sku": B}]');
    expect([status, body.detail]).toEqual([400, expect.stringContaining('line 3')]);
    expect((await api.post('/imports', '[{"sku": "A"}')).status).toBe(400);
    expect((await api.post('/imports', gzipSync(lines(A, B)).subarray(0, 30))).status).toBe(400);
    expect((await api.post('/imports', { a: [A], b: [B] })).body.detail).toMatch(/several lists/);
    expect(await api.skus()).toEqual([]);
  });

  it('is read whole across chunk borders', async () => {
    const rows = [...Array(3000).keys()].map((n) => ({
      sku: `S${n}`,
      text: `${'é😀\\\t'.repeat(40)}${n}`,
    }));
    for (const file of [JSON.stringify(rows), lines(...rows).replaceAll('\n', '\r\n')])
      await api.import(file);
    const stored = await api.sql(
      `SELECT sku, properties ->> 'text' AS text FROM "Product" WHERE version = 1 ORDER BY id`,
    );
    expect(stored).toEqual(rows);
  });
});

describe('a row', () => {
  it('fills fields in any letter case, and keeps everything else as properties', async () => {
    await api.import([
      {
        ID: 7,
        Title: 'Mug',
        CATEGORY: 'kitchen',
        'a.b': 1,
        constructor: 'x',
        description: { en: 'd' },
        media: 'vinyl',
      },
      { id: 8, sku: ' B ', version: 3 },
      { id: 9, sku: 'C', name: 'c', version: 3, properties: { a: 1 }, b: 2 },
    ]);
    const { items } = await api.search();
    expect(items).toMatchObject([
      { sku: '7', name: 'Mug', category: 'kitchen', description: null },
      { sku: 'B', name: 'B' },
      { sku: 'C', version: 1 },
    ]);
    expect(items.map(({ properties }) => properties)).toEqual([
      { 'a.b': 1, constructor: 'x', description: { en: 'd' }, media: 'vinyl' },
      { id: 8, version: 3 },
      { a: 1, b: 2 },
    ]);
  });

  it('without a SKU gets the slug of category and name, numbered in file order', async () => {
    const file = [
      { name: 'Crème 7', n: 1 },
      { name: 'creme-7', n: 2 },
      { name: 'Crème 7', n: 1 },
    ];
    expect((await api.import(file, 'category=CPU')).warnings).toMatchObject([
      { row: null, detail: expect.stringContaining('No key is called sku') },
      { row: 2, detail: expect.stringContaining('order') },
    ]);
    expect(await api.skus()).toEqual(['cpu-creme-7', 'cpu-creme-7~2', 'cpu-creme-7~3']);
    expect(await api.import(file, 'category=CPU')).toMatchObject({ unchanged: 3 });
  });

  it('is warned about when its new category looks like another', async () => {
    const { warnings } = await api.import(
      ['kitchen', 'Kitchen.', 'garden'].map((category, sku) => ({ sku, category })),
    );
    expect(warnings).toMatchObject([{ row: 2, column: 'category' }]);
  });

  it('takes its fields from where `map` says', async () => {
    await api.import(
      [{ set_num: '001', label: 'Castle', name: 'kept' }],
      'map=sku:SET_NUM&map=name:label',
    );
    expect(await api.product('001')).toMatchObject({
      name: 'Castle',
      properties: { name: 'kept' },
    });
    expect(await api.post('/imports?map=sku:typo', [A])).toMatchObject(
      problem(422, 'invalid', '/map'),
    );
  });

  it('merges into its product, or replaces it', async () => {
    await api.import([
      { sku: 'A', name: 'Kept', category: 'c', size: { w: 1, h: 2 }, tags: [1, 2], gone: 1 },
    ]);
    expect(await api.import([{ sku: 'A', size: { h: 3 }, tags: [3], gone: null }])).toMatchObject({
      updated: 1,
    });
    expect(await api.product('A')).toMatchObject({
      name: 'Kept',
      category: 'c',
      version: 2,
      properties: { size: { w: 1, h: 3 }, tags: [3], gone: null },
    });
    await api.import([{ sku: 'A', properties: null, propertiesNull: 'JsonNull' }], 'mode=replace');
    expect(await api.product('A')).toMatchObject({
      name: 'A',
      category: null,
      propertiesNull: 'JsonNull',
    });
  });

  it('may repeat an equal one, but not contradict it', async () => {
    expect(await api.import([{ sku: 'SKU1 ' }, { sku: 'SKU1' }])).toMatchObject({
      created: 1,
      warnings: [{ row: 2 }],
    });
    const { body } = await api.post('/imports', [A, B, { ...A, name: 'Other' }]);
    expect(body.errors).toEqual([
      { row: 3, column: 'sku', detail: expect.stringMatching(/Row 3 .* row 1/) },
    ]);
  });
});

describe('bad rows', () => {
  const file = lines(
    '{"sku": ',
    A,
    '{"sku":"N","n":12345678901234567890}',
    '[]',
    { price: 1 },
    '{"sku":"Z","t":"\\u0000"}',
    { sku: 'L', t: 'x'.repeat(2 ** 21) },
    B,
  );
  const errors = [
    [1, null],
    [3, 'n'],
    [4, null],
    [5, null],
    [6, 't'],
    [7, null],
  ].map(([row, column]) => ({ row, column }));

  it('store nothing, not even a category', async () => {
    expect(await api.post('/imports?category=c', file)).toMatchObject({
      status: 422,
      body: { code: 'import_rejected', created: 0, rejected: 6, errors },
    });
    expect([await api.skus(), await api.all('/categories')]).toEqual([[], []]);
  });

  it('can be skipped', async () => {
    expect(await api.import(file, 'onError=skip')).toMatchObject({
      created: 2,
      rejected: 6,
      errors,
    });
    expect(await api.skus()).toEqual(['A', 'B']);
  });

  it('are all counted, and the first hundred listed', async () => {
    await api.put('/categories/c', { schema: { required: ['k', 'l'] } });
    const { body } = await api.post(
      '/imports?category=c',
      [...Array(900).keys()].map((n) => (n % 2 ? n : { sku: n })),
    );
    expect([body.rejected, body.errors.length, body.errors[0].row]).toEqual([900, 100, 1]);
  });
});

it('a dry run reports without storing, and `dryRun=false` stores', async () => {
  expect(await api.import([A], 'dryRun=true')).toMatchObject({ created: 1 });
  expect(await api.post('/imports?dryrun=true', [A])).toMatchObject(
    problem(422, 'invalid', '/dryrun'),
  );
  expect(await api.skus()).toEqual([]);
  await api.import([A], 'dryRun=false');
  expect(await api.skus()).toEqual(['A']);
});

it('the same file, sent three times at once, is stored once', async () => {
  const reports = await Promise.all([1, 2, 3].map(() => api.import([A, B], 'category=new')));
  expect(reports.map(({ created }) => created).sort()).toEqual([0, 0, 2]);
});
