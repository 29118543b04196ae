import { useCatalog } from './support/catalog.js';

const api = useCatalog();

async function importTwice(lines: string[], query = '') {
  const report = await api.import(lines.join('\n'), query);
  expect(await api.import(lines.join('\n'), query)).toMatchObject({ created: 0, updated: 0 });
  return report;
}
const edges = async () =>
  (await api.all('/relationships')).map(
    ({ source, type, target }) => `${source} ${type} ${target}`,
  );
const image = (url: string, title?: string) => ({ kind: 'image', url, ...(title && { title }) });

describe('Shopify', () => {
  it.each([
    [
      'Handle,Title,Body (HTML),Vendor,Type,Tags,Option1 Name,Option1 Value,Option2 Name,Option2 Value,Variant SKU,Variant Price,Variant Barcode,Image Src,Image Alt Text',
      'handle',
      'variantBarcode',
    ],
    [
      'URL handle,Title,Description,Vendor,Type,Tags,Option1 name,Option1 value,Option2 name,Option2 value,SKU,Price,Barcode,Product image URL,Image alt text',
      'urlHandle',
      'barcode',
    ],
  ])('under the headers %s', async (header, handle, barcode) => {
    const report = await importTwice([
      header,
      'tee,Tee,<p>Soft</p>,Acme,T-Shirts,"a, b",Color,Blue,Price,Low,T1,10.00,\'0123,http://i/1,Front',
      'mug,Mug,,Acme,,,Title,Default Title,,,,4,,,',
      'tee,,,,,,,Red,,Low,T1,11,,,',
      'tee,,,,,,,Dark Green,,High,,12,,,',
      'tee,,,,,,,,,,,,,http://i/2,',
    ]);
    expect(report).toMatchObject({
      format: 'shopify',
      created: 5,
      warnings: [{ row: 4 }, { row: 5 }],
    });
    const shared = { [handle]: 'tee', vendor: 'Acme', tags: ['a', 'b'] };
    const products = await api.contents();
    expect(products).toMatchObject([
      {
        sku: 'tee',
        description: '<p>Soft</p>',
        category: 't-shirts',
        media: [image('http://i/1', 'Front'), image('http://i/2')],
      },
      { sku: 'T1', name: 'Tee - Blue / Low', parent: 'tee', category: 't-shirts' },
      { sku: 'tee-red-low' },
      { sku: 'tee-dark-green-high' },
      { sku: 'mug', parent: null },
    ]);
    expect(products.map(({ properties }) => properties)).toEqual([
      shared,
      { ...shared, color: 'Blue', optionPrice: 'Low', price: 10, [barcode]: '0123' },
      { ...shared, color: 'Red', optionPrice: 'Low', price: 11, sourceSku: 'T1' },
      { ...shared, color: 'Dark Green', optionPrice: 'High', price: 12 },
      { [handle]: 'mug', vendor: 'Acme', price: 4 },
    ]);
    expect((await api.get('/categories/t-shirts')).body.name).toBe('T-Shirts');
  });
});

it('WooCommerce', async () => {
  const report = await importTwice([
    'ID,Type,SKU,Name,Description,In stock?,Regular price,Categories,Parent,Upsells,Grouped products,Attribute 1 name,Attribute 1 value(s),Images,Download 1 name,Download 1 URL',
    '11,variation,V,\'-Red,,backorder,"9,5",,id:10,,,Type,Red,,,',
    String.raw`10,variable,,Hat,a\nb\\nc,1,,"Men > Hats &amp; Caps, Sale\, final",,"SET, gone",,Type,"Red, Blue\, dark","http://i/1, http://i/2",Manual,http://d/1`,
    '12,grouped,SET,Set,,1,,,,id:10,"id:10, v",,,,,',
  ]);
  expect(report).toMatchObject({
    format: 'woocommerce',
    created: 3,
    rejected: 0,
    warnings: [{ row: 3, detail: expect.stringContaining('gone') }],
  });
  const collections = ['men-hats-caps', 'sale-final'];
  expect(await api.contents()).toMatchObject([
    {
      sku: 'V',
      name: '-Red',
      parent: '10',
      collections,
      properties: {
        id: 11,
        type: 'variation',
        optionType: 'Red',
        price: 9.5,
        inStock: 'backorder',
      },
    },
    {
      sku: '10',
      description: 'a\nb\\nc',
      collections,
      properties: { optionType: ['Red', 'Blue, dark'], inStock: true },
      media: [image('http://i/1'), image('http://i/2'), { kind: 'attachment', title: 'Manual' }],
    },
    { sku: 'SET' },
  ]);
  expect((await api.get('/collections/men-hats-caps')).body).toMatchObject({
    name: 'Hats & Caps',
    parent: 'men',
  });
  expect(await edges()).toEqual([
    '10 UPSELL SET',
    'SET CONTAINS V',
    'SET CONTAINS 10',
    'SET UPSELL 10',
  ]);
});

it('Akeneo', async () => {
  expect(
    await importTwice([
      'code;parent;label-de_DE;label-en_US',
      'hats;master;Hüte;Hats',
      'master;;Alles;',
    ]),
  ).toMatchObject({ format: 'akeneo', created: 2 });
  await importTwice([
    'code;family_variant;parent;categories;name-de_DE;price-EUR;color',
    'hat_red;v;hat;;;;red',
    'hat;v;;hats;Hut;12.50;',
  ]);
  await importTwice([
    'sku;family;parent;categories;enabled;description-de_DE-print;description-en_US-print;weight;weight-unit;X_SELL-products;PACK-products;PACK-products-quantity',
    '1;headwear;Hat_Red;master;1;Warm;Cosy;0.5;KILOGRAM;2;;',
    '2;headwear;;;0;;;;;1;1;3',
  ]);
  const { name, description, category, parent, collections, properties } = await api.product('1');
  expect({ name, description, category, parent, collections }).toEqual({
    name: 'Hut',
    description: 'Cosy',
    category: 'headwear',
    parent: 'hat_red',
    collections: ['master', 'hats'],
  });
  expect(properties).toEqual({
    family_variant: 'v',
    name: { de_DE: 'Hut' },
    description: { de_DE: { print: 'Warm' }, en_US: { print: 'Cosy' } },
    price: { EUR: 12.5 },
    weight: { amount: 0.5, unit: 'KILOGRAM' },
    color: 'red',
    enabled: true,
  });
  expect((await api.all('/collections')).map((collection) => collection.name)).toEqual([
    'Hats',
    'Alles',
  ]);
  expect(await edges()).toEqual(['1 X_SELL 2', '2 PACK 1', '2 X_SELL 1']);
  expect((await api.all('/relationships?type=PACK'))[0].properties).toEqual({ quantity: 3 });
});

it.each([
  ['categories', '', ['# version 1', '1 - Food, Drink', '2 - Food, Drink > Tea > Green']],
  ['collections', 'kind=collections', ['Food, Drink > Tea', 'Food, Drink > Tea > Green']],
])('a taxonomy gives %s', async (kind, query, lines) => {
  expect(await importTwice(lines, query)).toMatchObject({ format: 'taxonomy', created: 3 });
  expect(await api.all(`/${kind}`)).toMatchObject([
    { code: 'food-drink', name: 'Food, Drink' },
    { code: 'food-drink-tea' },
    { code: 'food-drink-tea-green', name: 'Green', parent: 'food-drink-tea' },
  ]);
});

it('a Shopify file with part of a product updates that product', async () => {
  const header = 'Handle,Title,Option1 Name,Option1 Value,Variant SKU,Variant Price';
  await importTwice([
    header,
    'tee,Tee,Size,S,,5',
    'tee,,,M,,6',
    'mug,Mug,Title,Default Title,M1,5',
  ]);
  expect(await importTwice([header, 'tee,Tee,Size,M,,9'])).toMatchObject({
    created: 0,
    updated: 1,
  });
  expect(await importTwice(['Handle,Title,Body (HTML)', 'mug,Mug,Enamel'])).toMatchObject({
    created: 0,
    updated: 1,
  });
  expect(await api.product('tee-m')).toMatchObject({ parent: 'tee', properties: { price: 9 } });
  expect(await api.product('M1')).toMatchObject({
    description: 'Enamel',
    properties: { price: 5 },
  });
});

it('two names with one slug get a warning', async () => {
  const file =
    'Type,SKU,Name,Regular price,Categories\nsimple,A,a,1,Books > C++\nsimple,B,b,1,books > C#';
  expect((await api.import(file)).warnings).toMatchObject([
    { row: 3, detail: expect.stringContaining('"books-c"') },
  ]);
});
