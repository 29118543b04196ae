import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';

const api = useCatalog();
const saying = (text: string) => expect.objectContaining({ detail: expect.stringContaining(text) });
const propertiesOf = async (sku: string) => (await api.product(sku)).properties;
const skus = async () => (await api.skus()).sort();

/** The second run must change nothing. */
async function importTwice(file: string, query: string) {
  const report = await api.import(file, query);
  expect(await api.import(file, query)).toMatchObject({ created: 0, updated: 0, deleted: 0 });
  return report;
}

describe('empty=clear', () => {
  it('removes fields and nested values, and leaves the columns that the file lacks', async () => {
    await api.import(
      'sku,name,description,category,collections,sale,size.w,color\nA,Cup,Tall,cups,x,3,9,red',
    );
    const file = 'sku,name,description,category,collections,Sale,size.w\nA,,,,,,';
    const before = await api.contents();
    expect(await api.import(file, 'empty=clear&dryRun=true')).toMatchObject({ updated: 1 });
    expect(await api.contents()).toEqual(before);

    await importTwice(file, 'empty=clear');
    const cleared = { name: 'Cup', description: null, category: null, collections: [] };
    expect(await api.product('A')).toMatchObject(cleared);
    expect(await propertiesOf('A')).toEqual({ color: 'red' });
  });

  it("reaches a shop's variants that had the parent's value, though the file lacks them", async () => {
    const header = 'Handle,Title,Type,Vendor,Option1 Name,Option1 Value,Variant SKU,Variant Price';
    await api.import(`${header}\ncap,Cap,Hats,Acme,Size,S,S,7\ncap,,,,,M,M,7\ncap,,,,,L,L,8`);
    await api.merge('L', { properties: { vendor: 'Own' } });
    await importTwice(`${header}\ncap,Cap,,,Size,S,S,7`, 'empty=clear');
    expect(await api.product('M')).toMatchObject({ category: null });
    expect(await propertiesOf('M')).toEqual({ handle: 'cap', size: 'M', price: 7 });
    expect(await propertiesOf('L')).toMatchObject({ vendor: 'Own' });
  });

  it('ends a sale that all the variants of a group shared', async () => {
    const file = (sale: string) => `style,sku,name,sale\nT,T1,Tee,${sale}\nT,T2,Tee,${sale}`;
    await api.import(file('5'), 'variantsBy=style');
    expect(await api.matching({ has_key: 'sale' })).toHaveLength(3);
    await importTwice(file(''), 'variantsBy=style&empty=clear');
    expect(await api.matching({ has_key: 'sale' })).toEqual([]);
  });

  it('stores nothing if a schema needs a cleared value', async () => {
    await api.ok('PUT', '/categories/cups', { name: 'Cups', schema: { required: ['price'] } });
    await api.import('sku,category,price\nA,cups,1\nB,jugs,2');
    const answer = await api.post('/imports?empty=clear', 'sku,price\nA,\nB,');
    expect(answer).toMatchObject({ status: 422, body: { rejected: 1, updated: 0 } });
    expect(await propertiesOf('B')).toEqual({ price: 2 });
  });
});

describe('prune', () => {
  const CATALOG = [
    'sku,name,parent,category',
    ...['CAP,Cap,,Wear > Hats', 'CAP-R,Red,CAP,', 'CAP-R-S,Small,CAP-R,', 'CAP-B,Blue,CAP,'],
    ...[
      'CAP-B-S,Small,CAP-B,',
      'SET,Set,,Wear',
      'SET-1,Mug,SET,mugs',
      'TEE,Tee,,Wear',
      'PAN,Pan,,',
    ],
  ].join('\n');
  beforeEach(async () => {
    await api.import(CATALOG);
    await api.import('source,type,target\nPAN,FITS,CAP-B-S\nPAN,FITS,CAP');
  });

  it('of variants takes what is below the named parents, with its edges', async () => {
    const report = await importTwice('sku,name\nCAP,Cap\nCAP-R-S,Small', 'prune=variants');
    expect(report).toMatchObject({ unchanged: 2, deleted: 2 });
    expect(await skus()).toEqual(['CAP', 'CAP-R', 'CAP-R-S', 'PAN', 'SET', 'SET-1', 'TEE']);
    expect(await api.all('/relationships')).toHaveLength(1);
  });

  it('of all stays under the category, and spares the parents of what stays', async () => {
    await importTwice('sku,name\nCAP-R-S,Small', 'prune=all&category=Wear');
    expect(await skus()).toEqual(['CAP', 'CAP-R', 'CAP-R-S', 'PAN', 'SET', 'SET-1']);
  });

  it('shows in a dry run, and ten at once delete each product once', async () => {
    expect(await api.import('sku\nPAN', 'prune=all&dryRun=true')).toMatchObject({ deleted: 8 });
    const all = Array.from({ length: 10 }, () => api.import('sku\nPAN', 'prune=all'));
    expect((await Promise.all(all)).reduce((sum, { deleted }) => sum + deleted, 0)).toBe(8);
  });

  it.each([
    ['a file without rows', 'sku,name\n', ''],
    ['a rejected row', 'sku,name,parent\nPAN,Pan,\nTEE,Tee,NOWHERE', 'onError=skip'],
    ['a file of edges', 'source,type,target\nPAN,FITS,TEE', ''],
  ])('is refused for %s', async (_, file, query) => {
    expect((await api.post(`/imports?prune=all&${query}`, file)).status).toBe(422);
    expect(await skus()).toHaveLength(9);
  });
});

it('mode=update names the row whose SKU is not stored', async () => {
  await api.import('sku,price\nA,1');
  const { body } = await api.post('/imports?mode=update', 'sku,price\nA,2\nAA,3');
  expect(body.errors).toEqual([{ row: 3, column: 'sku', detail: expect.stringContaining('"AA"') }]);
});

it.each(['csv', 'jsonl'])(
  '_version in %s finds a product that was changed since',
  async (format) => {
    await api.import('sku,name,price\nA,Cup,1\nB,Jug,2');
    const file = await api.export({ format, withVersion: true });
    expect(await api.import(file, 'ifUnchanged=true')).toMatchObject({
      unchanged: 2,
      warnings: [],
    });
    await api.merge('B', { properties: { price: 9 } });

    const refusal = await api.post('/imports?ifUnchanged=true', file);
    expect(refusal).toMatchObject(problem(422, 'import_rejected'));
    expect(refusal.body.errors).toEqual([saying('"B" has been changed')]);
    expect(await api.import(file)).toMatchObject({ updated: 1, warnings: [saying('ifUnchanged')] });
    expect(await propertiesOf('B')).toEqual({ price: 2 });
  },
);
