import { createRequire } from 'node:module';
import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';

const sheetJs = createRequire(import.meta.url)('@e965/xlsx');
const api = useCatalog();
const saying = (text: string) => expect.objectContaining({ detail: expect.stringContaining(text) });

/** Imports a file twice, and gives the first report and the products by SKU. */
async function load(file: string | Buffer, query = '') {
  const report = await api.import(file, query);
  expect(await api.import(file, query)).toMatchObject({ created: 0, updated: 0 });
  const products = Object.fromEntries((await api.contents()).map((one) => [one.sku, one]));
  return { report, products };
}

describe('common names', () => {
  it.each([
    'Artikelnummer;Bezeichnung;Preis',
    'Référence;Désignation;Prix HT',
    'Código;Nombre del producto;Precio',
    '商品コード;商品名;販売価格',
    '商品编码;商品名称;价格',
    'Item #;Description;Unit Price ($)',
  ])('%s', async (header) => {
    const { products } = await load(`Price list\n${header}\n0017;Mug;12,50`);
    expect(products).toMatchObject({ '0017': { name: 'Mug', properties: { price: 12.5 } } });
  });

  it('only add to a file that has a SKU or a name of its own', async () => {
    const { report, products } = await load('name,Part Number,Beschreibung\nRed Mug,M-1,Tall');
    const properties = { 'Part Number': 'M-1', Beschreibung: 'Tall' };
    expect(products).toMatchObject({ 'red-mug': { description: 'Tall', properties } });
    expect(report.suggested).toEqual(['map=sku:Part Number']);
  });

  it('serve in JSON, inside wrappers and envelopes', async () => {
    const edges = [
      { cursor: 'x', node: { partNumber: 'A', productName: 'Mug', unitPrice: '9.5' } },
    ];
    const { products } = await load(JSON.stringify({ errors: [], data: { shop: { edges } } }));
    expect(products).toMatchObject({ A: { name: 'Mug', properties: { price: 9.5 } } });
  });

  it('give no parent that is nowhere, and suggest making it', async () => {
    const { report, products } = await load('sku,name,Parent SKU\nA,Mug,M\nB,Jug,B');
    expect(products).toMatchObject({ A: { parent: null }, B: { parent: null } });
    expect(report.suggested).toEqual(['variantsBy=Parent SKU']);
  });

  it('are missing: the refusal has the columns and a command that works', async () => {
    const file = "Ding's,Kram\nBig mug,K-100\nSmall jug,K-200";
    const { body } = await api.post('/imports?category=x', file);
    expect(body.columns).toEqual(["Ding's", 'Kram']);
    expect(body.detail).toContain(`--category x --map 'name:Ding'\\''s' --map sku:Kram`);
    const { products } = await load(file, body.suggested.join('&'));
    expect(products['K-100'].name).toBe('Big mug');
  });
});

describe('variantsBy', () => {
  const FILE = [
    'style,name,brand,sale price,Option1 Name,Option1 Value,sku,price',
    'cap,Cap,Acme,5,Size,S,CAP-S,9',
    ',,,,,L,,11',
    'tee,Tee,Zed,,Size,M,TEE-M,20',
  ].join('\n');

  it("copies the product's cells down, and gives the parent what is shared", async () => {
    const { products } = await load(FILE, 'variantsBy=style');
    expect(products.cap.properties).toEqual({ style: 'cap', brand: 'Acme' });
    expect(products['cap-l']).toMatchObject({ name: 'Cap - L', parent: 'cap' });
    expect(products['cap-l'].properties).toMatchObject({ brand: 'Acme', size: 'L', price: 11 });
    expect(products['cap-l'].properties).not.toHaveProperty(['sale price']);
    expect(products['TEE-M'].parent).toBe('tee');
  });

  it('leaves the parent alone when a later file has only some of its variants', async () => {
    const { products } = await load(FILE, 'variantsBy=style');
    await api.import('style,sku,brand\ncap,CAP-S,Other', 'variantsBy=style');
    expect(await api.product('cap')).toMatchObject(products.cap);
  });

  it("finds a parent's own row, and rows that are apart", async () => {
    const file = 'sku,name,of\nA1,"Mug, red",A\nB,Jug,\nB1,Jug S,B\nA2,"Mug, blue",A';
    const { products } = await load(file, 'variantsBy=of');
    expect(Object.keys(products).sort()).toEqual(['A', 'A1', 'A2', 'B', 'B1']);
    expect(products).toMatchObject({
      A: { name: 'Mug' },
      B: { parent: null },
      A2: { parent: 'A' },
    });
  });

  it('must name a column', async () => {
    const answer = await api.post('/imports?variantsBy=model', FILE);
    expect(answer).toMatchObject(problem(422, 'invalid', '/variantsBy'));
    expect(answer.body.columns).toContain('style');
  });
});

it('a category path hangs only what is new below its beginning', async () => {
  await api.ok('PUT', `/categories/${encodeURIComponent('Home > Bath')}`, { name: 'Bath' });
  await load('sku,category\nA,Home > Bath > Mats\nB,Size >10');
  const tree = (await api.all('/categories')).map(({ code, name, parent }) => [code, name, parent]);
  expect(tree).toEqual([
    ['Home > Bath', 'Bath', null],
    ['Home > Bath > Mats', 'Mats', 'Home > Bath'],
    ['Size >10', 'Size >10', null],
  ]);
});

it('Magento: wrapped attributes, links, a stored variant and a store view', async () => {
  await api.import('sku,name\nOLD,Old size');
  const { products } = await load(
    [
      'sku,store_view_code,attribute_set_code,categories,name,additional_attributes,configurable_variations,related_skus,associated_skus',
      'CAP,,Top,"Root/Hats\\/Caps,Root/Sale",Cap,"note=""a, b=c"",climate=""Cool""|""Windy""","sku=CAP-R,color=Red|sku=OLD,color=Tan",SET,',
      'CAP-R,,Top,,Red cap,"size=32,care=Wash, then dry",,,',
      'SET,,Default,,Set,,,CAP,CAP-R=2.0000',
      'CAP,german,Top,,Kappe,note=Hallo,,,',
    ].join('\n'),
  );
  expect(products.CAP).toMatchObject({
    category: 'top',
    collections: ['root-hats-caps', 'root-sale'],
    properties: { note: 'a, b=c', climate: ['Cool', 'Windy'] },
  });
  expect(products.CAP.properties.translations).toEqual({ de: { name: 'Kappe', note: 'Hallo' } });
  expect(products['CAP-R'].properties).toMatchObject({
    color: 'Red',
    size: '32',
    care: 'Wash, then dry',
  });
  expect(products.OLD).toMatchObject({ name: 'Old size', parent: 'CAP' });
  expect(await api.all('/relationships')).toHaveLength(3);
});

describe('a feed', () => {
  const rss = (items: string, doctype = '') =>
    `<?xml version="1.0"?>${doctype}<rss xmlns:g="g"><channel><title>Shop</title>${items}</channel></rss>`;

  it('has nested and repeated elements, several currencies, and a group named as an item', async () => {
    const item = (id: string, price: string) => `<item><g:id>${id}</g:id><title>Tee ${id}</title>
      <description><![CDATA[<b>Soft</b>]]></description><g:item_group_id>1</g:item_group_id>
      <g:price>${price}</g:price><g:shipping><g:country>DE</g:country></g:shipping>
      <g:image_link>https://x.test/a,b.jpg</g:image_link>
      <g:additional_image_link>https://x.test/2.jpg</g:additional_image_link>
      <g:additional_image_link>https://x.test/3.jpg</g:additional_image_link></item>`;
    const { products } = await load(rss(item('1', '1,299.00 USD') + item('2', '9,50 EUR')));
    expect(products['1~2']).toMatchObject({ name: 'Tee', description: '<b>Soft</b>' });
    expect(products[1].properties).toMatchObject({ price: 1299, currency: 'USD' });
    expect(products[2].properties).toMatchObject({ price: 9.5, shipping: { country: 'DE' } });
    expect(products[2].media).toHaveLength(3);
  });

  it.each(['"text"', 'SYSTEM "outside.txt"'])(
    'never resolves the entity %s',
    async (definition) => {
      const file = rss(
        '\n<item><g:id>&e;</g:id></item>',
        `<!DOCTYPE rss [<!ENTITY e ${definition}>]>`,
      );
      const answer = await api.post('/imports', file);
      expect(answer).toMatchObject(problem(400, 'unreadable'));
      expect(answer.body).toEqual(saying('line 2: undefined entity'));
    },
  );
});

describe('WooCommerce with translated headers', () => {
  const GERMAN = 'ID,Typ,Artikelnummer,Name,Regulärer Preis\n10,simple,HUT,Hut,"9,50"';

  it('is read as its products are stored', async () => {
    expect(await api.import(GERMAN)).toMatchObject({
      format: 'csv',
      suggested: ['format=woocommerce'],
    });
    expect(await api.skus()).toEqual(['10']);
    await api.empty();
    await api.import(GERMAN, 'format=woocommerce');
    expect(await api.import(GERMAN)).toMatchObject({ format: 'woocommerce', unchanged: 1 });
  });

  it('is known in any language by the places of its columns', async () => {
    const headers = Array.from(
      { length: 39 },
      (_, at) => `列${'あ'.repeat(at)}${at > 17 && at < 22 ? ' (cm)' : ''}`,
    );
    const cells = Object.assign(Array(39).fill(''), { 1: 'simple', 2: 'A', 3: '帽子', 25: '900' });
    const { products } = await load(`${headers.join()}\n${cells.join()}`);
    expect(products).toMatchObject({ A: { name: '帽子', properties: { price: 900 } } });
  });
});

it("Shopify's JSON and its CSV update each other", async () => {
  const variants = ['S', 'L'].map((size) => ({
    sku: size,
    option1: size,
    price: '9.00',
    compare_at_price: '12.00',
  }));
  const product = {
    handle: 'cap',
    title: 'Cap',
    tags: 'a, b',
    options: [{ name: 'Size' }],
    variants,
  };
  const { products } = await load(JSON.stringify({ product }), 'format=shopify');
  expect(products.L.properties).toMatchObject({
    size: 'L',
    tags: ['a', 'b'],
    variantCompareAtPrice: 12,
  });
  const csv = 'Handle,Variant SKU,Variant Price,Variant Compare At Price\ncap,S,9,12\ncap,L,9,12';
  expect(await api.import(csv)).toMatchObject({ created: 0, updated: 0 });
});

describe('a bill of materials', () => {
  const edges = async () =>
    (await api.all('/relationships'))
      .map((edge) => `${edge.source}>${edge.target}:${edge.properties.quantity}`)
      .sort();

  it('counts a repeated assembly once, and adds up a repeated part', async () => {
    const rows = [
      '1,A,1',
      '1.1,W,2',
      '1.1.1,B,5',
      '1.2,X,1',
      '1.2.1,W,1',
      '1.2.1.1,B,5',
      '1.3,W,1',
    ];
    const file = ['Level,Part Number,Qty', ...rows].join('\n');
    expect((await load(file, 'format=bom')).report).toMatchObject({ created: 4 });
    expect(await edges()).toEqual(['A>W:3', 'A>X:1', 'W>B:5', 'X>W:1']);
  });

  it.each([
    ['0,A,1\n2,B,1', 'add the row between'],
    ['0,A,1\n1,B,1\n2,A,1', 'cycle'],
    ['0,A,1\n1,B,1\n0,A,1\n1,B,2', 'Make them agree'],
  ])('refuses %j', async (rows, text) => {
    const { body } = await api.post('/imports?format=bom', `level,sku,qty\n${rows}`);
    expect(body.errors).toEqual([saying(text)]);
  });
});

it.each(['xls', 'ods'])('a workbook in %s keeps its codes, numbers and dates', async (bookType) => {
  const sheet = sheetJs.utils.aoa_to_sheet([
    ['sku', 'name', 'price', 'since'],
    ['0017', 'Größe 杯', 12.5, { t: 'n', v: 46053, z: 'm/d/yy' }],
  ]);
  const file = sheetJs.write(sheetJs.utils.book_new(sheet), { type: 'buffer', bookType });
  expect(await api.import(file)).toMatchObject({ format: bookType });
  const properties = { price: 12.5, since: '2026-01-31' };
  expect(await api.product('0017')).toMatchObject({ name: 'Größe 杯', properties });
});

it('a sound file with backslashes before its quotes is not repaired', async () => {
  const { products } = await load('sku,name,note\nA,"C:\\",12\\" wide');
  expect(products.A).toMatchObject({ name: 'C:\\', properties: { note: '12\\" wide' } });
});
