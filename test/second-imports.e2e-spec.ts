import { randomBytes } from 'node:crypto';
import { useCatalog } from './support/catalog.js';
import { workbook } from './support/workbook.js';

const keyOf = (role: string) => ({ authorization: `Bearer ${role}-secret-of-some-length` });
const api = useCatalog({
  env: { API_KEYS: 'a:admin:admin-secret-of-some-length,w:write:write-secret-of-some-length' },
});
api.headers = keyOf('admin');

/** Imports the lines, and shows that doing so again changes nothing. */
async function load(lines: string[], query = '') {
  const report = await api.import(lines.join('\n'), query);
  expect(await api.import(lines.join('\n'), query)).toMatchObject({ created: 0, updated: 0 });
  return report;
}
const refusal = async (lines: string[]) => {
  const { status, body } = await api.post('/imports', lines.join('\n'));
  return { status, text: JSON.stringify(body) };
};
const refused = (text: string) => ({ status: 422, text: expect.stringContaining(text) });
const saying = (text: string) => expect.objectContaining({ detail: expect.stringContaining(text) });
const valuesOf = async (key: string) =>
  (await api.contents()).map(({ properties }) => properties?.[key]);
const urlsOf = async (sku: string) => (await api.product(sku)).media.map(({ url }) => url);

const WOO = 'ID,Type,SKU,Name,Regular price,Parent,Upsells';
const SHOPIFY = 'Handle,Title,Option1 Name,Option1 Value,Variant SKU,Variant Price';

describe('a made-up SKU', () => {
  it('does not take a stored product', async () => {
    await api.import(['7', 'cap', 'mug', 'tee-s'].map((sku) => ({ sku, name: 'Real' })));
    const before = await api.contents();
    await load([WOO, '7,simple,,Rope,9,,mug']);
    await load([SHOPIFY, 'cap,Cap,Size,S,,1', 'cap,,,M,,2', 'tee,Tee,Size,S,,1', 'tee,,,M,,2']);
    await load(['name,price', 'Mug,3']);
    expect((await api.contents()).slice(0, 4)).toEqual(before);
    expect((await api.skus()).slice(4)).toEqual([
      '7~2',
      'cap~2',
      'cap-s',
      'cap-m',
      'tee',
      'tee-s~2',
      'tee-m',
      'mug~2',
    ]);
    expect(await api.all('/relationships')).toMatchObject([{ source: '7~2', target: 'mug' }]);
  });

  it('still finds its product after an edit of the name', async () => {
    await load(['name,price', 'Mug,3']);
    await api.patch('/products/mug', { name: 'Big mug' });
    expect(await load(['name,price', 'Mug,4'])).toMatchObject({ created: 0, updated: 1 });
  });

  it('is replaced by the real one that its shop has given the product since', async () => {
    await load([WOO, '1,variable,,Tee,,,', '2,variation,,Tee red,9,id:1,', '3,simple,C,Cup,2,,']);
    await load([SHOPIFY, 'cap,Cap,Size,S,,1', 'cap,,,M,,2']);
    const woo = [
      WOO,
      '1,variable,TEE,Tee,,,C',
      '4,variation,TEE-B,Tee blue,9,TEE,',
      '3,simple,C,Cup,2,,id:1',
    ];
    expect(await load(woo)).toMatchObject({
      created: 1,
      updated: 1,
      warnings: [saying('"TEE" replaces "1"')],
    });
    expect(await load([SHOPIFY, 'cap,Cap,Size,S,CAP-S,1'])).toMatchObject({
      created: 0,
      updated: 1,
    });
    expect(await api.skus()).toEqual(['TEE', '2', 'C', 'cap', 'CAP-S', 'cap-m', 'TEE-B']);
    expect(await api.skus({ where: { parent: 'TEE' } })).toEqual(['2', 'TEE-B']);
    expect(await api.all('/relationships')).toHaveLength(2);
  });

  it("is not overwritten by another handle's real one", async () => {
    await load([SHOPIFY, 'cap,Cap,Size,S,,1', 'cap,,,M,,2']);
    for (const sku of ['cap', 'cap-m'])
      expect(await refusal([SHOPIFY, `pot,Pot,,,${sku},5`])).toEqual(refused(sku));
  });

  it('is made once when ten imports bring it at once', async () => {
    const file = [WOO, '1,variable,,Tee,,,', '2,variation,,Tee red,9,id:1,'].join('\n');
    await Promise.all(Array.from({ length: 10 }, () => api.import(file)));
    expect(await api.skus()).toEqual(['1', '2']);
  });
});

describe('a Shopify row', () => {
  it('with a repeated SKU keeps its product, whichever row comes first', async () => {
    const [cap, hat] = ['cap,Cap,Size,S,X,', 'hat,Hat,Size,S,X,'];
    await load([SHOPIFY, `${cap}1`, `${hat}2`]);
    await load([SHOPIFY, `${hat}4`, `${cap}3`]);
    await load([SHOPIFY, `${hat}5`]);
    await load([SHOPIFY, 'bag,Bag,Size,S,X,6', `${cap}3`]);
    expect(await api.contents()).toMatchObject([
      { sku: 'X', name: 'Cap', properties: { price: 3 } },
      { sku: 'hat-s', properties: { price: 5, sourceSku: 'X' } },
      { sku: 'bag-s' },
    ]);
  });

  it('with a mistyped SKU or option makes no second variant, and no orphan', async () => {
    await load([
      SHOPIFY,
      'cap,Cap,Color,Red,R,9',
      'cap,,,Blue,B,9',
      'mug,Mug,Title,Default Title,MUG,1',
    ]);
    await load([SHOPIFY, 'cap,Cap,Color,Red,R,9', 'cap,,,Blue,R,7']);
    await load(['Handle,Option1 Value,Variant Price', 'cap,red,14']);
    expect(await valuesOf('price')).toEqual([undefined, 14, 7, 1]);
    expect(await refusal([SHOPIFY, 'mug,,Size,L,MUG-L,5'])).toEqual(refused('same handle'));
  });

  it('that could be any of several variants is refused', async () => {
    await load([SHOPIFY, 'cap,Cap,Size,S,S1,1', 'cap,,,M,M1,2']);
    expect(await refusal(['Handle,Variant Price', 'cap,5'])).toEqual(refused('fits both'));
    expect(await refusal(['Handle,Variant Grams', 'cap,5'])).toEqual(refused('several variants'));
  });

  it("of one location's inventory updates its variant alone", async () => {
    await load([SHOPIFY, 'cap,Cap,Size,S,S1,1', 'cap,,,M,M1,2']);
    await load([
      'Handle,Title,Option1 Name,Option1 Value,SKU,Location,On hand',
      'cap,Cap,Size,S,S1,North,4',
    ]);
    expect(await valuesOf('onHand')).toEqual([undefined, 4, undefined]);
  });

  it('keeps the images of the rows that the file lacks, and says when a whole product loses some', async () => {
    const header = `${SHOPIFY},Image Src,Image Position`;
    await load([header, 'cap,Cap,Size,S,S1,1,a,1', 'cap,,,M,M1,2,b,2', 'cap,,,,,,c,3']);
    await load([header, 'cap,,,M,M1,2,B,2']);
    expect(await urlsOf('cap')).toEqual(['a', 'B', 'c']);
    const { warnings } = await load([header, 'cap,Cap,Size,S,S1,1,a,1', 'cap,,,M,M1,2,B,2']);
    expect([await urlsOf('cap'), warnings]).toEqual([['a', 'B'], [saying('1 image(s) fewer')]]);
  });
});

it('a WooCommerce row keeps its downloads, its key for hidden meta data, and its one attribute value', async () => {
  const attribute = 'Attribute 1 name,Attribute 1 value(s)';
  await load([
    `Type,SKU,Regular price,Parent,Images,Download 1 URL,Meta: _a,Meta: a,${attribute}`,
    'variable,P,,,i1,d1,hidden,shown,Type,"x, y"',
    'variation,V,1,P,,,,,Type,x',
  ]);
  await load([`SKU,Images,Meta: _a,${attribute}`, 'P,i2,other,,', 'V,,,Type,"3,5 m"']);
  expect(await urlsOf('P')).toEqual(['i2', 'd1']);
  expect((await api.product('V')).properties).toMatchObject({
    type: 'variation',
    optionType: '3,5 m',
    metaA: 'shown',
    'Meta: _a': 'other',
  });
});

it('an Akeneo list lends no decimal comma to a price, and is a number only beside such commas', async () => {
  const header = 'sku;family;enabled;sizes;price-EUR';
  await load([header, 'A;f;1;38,40;1.250']);
  expect((await load([header, 'B;g;1;2,5;1,25'])).warnings).toEqual([
    saying('If its cells are lists'),
  ]);
  expect(await valuesOf('sizes')).toEqual(['38,40', 2.5]);
  expect(await valuesOf('price')).toEqual([{ EUR: 1.25 }, { EUR: 1.25 }]);
});

describe("a parent's change", () => {
  const MODELS = 'code;family_variant;categories;material;weight;weight-unit';
  const start = async () => {
    await load([MODELS, 'm;v;old;cotton;1;KILOGRAM']);
    await load([
      'sku;family;parent;categories;enabled;material;weight;weight-unit',
      'a;f;m;own;1;;;',
      'b;f;m;;1;wool;2;KILOGRAM',
    ]);
  };

  it.each(['', 'mode=replace'])('moves collections and whole measures, with %j', async (query) => {
    await start();
    expect(await load([MODELS, 'm;v;new;linen;900;GRAM'], query)).toMatchObject({
      updated: 3,
      unchanged: 0,
    });
    expect((await api.contents()).slice(1)).toMatchObject([
      {
        collections: ['own', 'new'],
        properties: { material: 'linen', weight: { amount: 900, unit: 'GRAM' } },
      },
      { category: 'f', properties: { material: 'wool', weight: { amount: 2, unit: 'KILOGRAM' } } },
    ]);
  });

  it('reaches no variant when its row is rejected, and names a variant that it would break', async () => {
    await start();
    await api.put('/categories/f', {
      schema: { properties: { material: { enum: ['cotton', 'wool', 'silk'] } } },
    });
    expect(await refusal([MODELS, 'm;v;;linen;;'])).toEqual(refused('in its variant \\"a\\"'));
    await api.put('/categories/strict', { schema: { required: ['brand'] } });
    const before = await api.contents();
    const report = await load([MODELS, 'm;v;;silk;;'], 'category=strict&onError=skip');
    expect([report.rejected, await api.contents()]).toEqual([1, before]);
  });

  it('does not turn the one colour of a variation into a list', async () => {
    const header = 'Type,SKU,Parent,Regular price,Attribute 1 name,Attribute 1 value(s)';
    await load([header, 'variable,P,,,Color,Red', 'variation,V,P,1,Color,Red']);
    await load([header, 'variable,P,,,Color,"Red, Blue"']);
    expect(await valuesOf('color')).toEqual([['Red', 'Blue'], 'Red']);
  });
});

describe('a column', () => {
  it.each([
    ['Verkaufspreis', ['12,50 €', '1.299,- €', 'auf Anfrage'], [12.5, 1299, 'auf Anfrage']],
    ['Prix HT', ['4,5', '-'], [4.5, '-']],
    ['価格', ['1,200円', '12,000.5円'], [1200, 12000.5]],
    ['cost', ['$ (3.50)', '-$2', '$ -'], [-3.5, -2, 0]],
    ['price', ['$5', '€6', '7'], ['$5', '€6', 7]],
    ['price', ['1.200', '35'], ['1.200', 35]],
    ['Price/unit', ['12.-', '5 EUR', '€6', 'N/A'], [12, 5, 6, 'N/A']],
    ['Price group', ['1', 'B'], ['1', 'B']],
    ['properties.price', ['5', 'N/A'], ['5', 'N/A']],
    ['Artikelnummer', ['12', '1E5'], ['12', '1E5']],
    ['Part No.', ['12', '13'], ['12', '13']],
    ['Number of pages', ['12', '13'], [12, 13]],
  ])('called %s reads %j', async (header, cells, values) => {
    await load([`sku;${header}`, ...cells.map((cell, n) => `S${n};${cell}`)]);
    expect(await valuesOf(header.replace('properties.', ''))).toEqual(values);
  });

  it('stays numbers week after week, though odd cells have been stored', async () => {
    await load(['sku,name,weight', 'A,a,1', 'B,b,2', 'C,c,3']);
    await load(['sku,weight', 'A,1.5', 'B,tbc', 'C,3']);
    await load(['sku,weight', 'A,1.6', 'B,tbc', 'C,007', 'D,4']);
    expect(await valuesOf('weight')).toEqual([1.6, 'tbc', '007', 4]);
  });

  it("takes key and type from its product's category, though the file does not name that", async () => {
    await api.put('/categories/books', { schema: { properties: { year: { type: 'string' } } } });
    await api.import([
      { sku: 'A', category: 'shoes', size: { eu: '38' }, sale: true },
      { sku: 'B', category: 'screws', size: { eu: 4 } },
      { sku: 'C', category: 'books' },
    ]);
    await load(['sku,Size.EU,Sale,year', 'A,39,no,', 'B,5,,', 'C,,,1990']);
    expect((await api.contents()).map(({ properties }) => properties)).toEqual([
      { size: { eu: '39' }, sale: false },
      { size: { eu: 5 } },
      { year: '1990' },
    ]);
  });

  it('of an export comes back as it is, whatever is stored', async () => {
    await api.seed({ A: { size: 'M', Price: 1 } });
    await load(['sku,properties.size,properties.price', 'A,38,2']);
    expect((await api.product('A')).properties).toEqual({ size: 38, Price: 1, price: 2 });
  });
});

describe('a price list', () => {
  it('loses its headings, totals, footnotes and repeated headers, and nothing else', async () => {
    const { warnings } = await load([
      'sku,name,price',
      'Cups,,',
      'C-1,Cup,2',
      'C-2,Total,3',
      'Cups Total,,5',
      'sku,name,price',
      ',Garden tools,',
      'G-1,,',
      'Grand total:,,"$1,005.00"',
      '* All prices exclude VAT,,',
    ]);
    expect(await api.contents()).toMatchObject([
      { sku: 'C-1' },
      { sku: 'C-2', properties: { price: 3 } },
      { sku: 'G-1' },
    ]);
    expect(warnings.map(({ row }) => row)).toEqual([2, 5, 6, 7, 8, 9, 10]);
  });

  it.each([
    [
      'sku,name,price,currency',
      'A-1,a,1,EUR',
      'Total,,1,EUR',
      'SKU,Name,Price,Currency',
      'Total,1 item,1,',
    ],
    ['sku,name,price', 'A-1,a,1', ',Total EUR,1', ',VAT 19%,0.19', 'Prices excl. VAT,,'],
    ['Name,Acme Ltd', 'Date,2026-12-01', 'sku,name,price', 'A-1,a,1'],
  ])('has one product: %s %s %s', async (...lines) => {
    await load(lines);
    expect(await api.skus()).toEqual(['A-1']);
  });

  it('without SKUs loses only a total that adds up', async () => {
    await load(['name,price', 'Elmex,4', 'Colgate Total,3', 'Sum,2', 'Total,9']);
    expect(await api.skus()).toEqual(['elmex', 'colgate-total', 'sum']);
  });

  it('does not take the thousands of an amount for decimals', async () => {
    expect(
      (await load(['sku,name,price,kg', 'A,a,1.299 €,0.5', 'B,b,899 €,1'])).warnings,
    ).toContainEqual(saying('decimal'));
    expect(await valuesOf('price')).toEqual(['1.299 €', 899]);
    await load([WOO, '13,simple,ROPE,Rope,5,,']);
    expect(await refusal(['SKU,Regular price', 'ROPE,"1,299"'])).toEqual(refused('decimal'));
  });

  it('sets the amount of a measure, and says what else it surprises with', async () => {
    await api.import([
      { sku: 'cup', name: 'Cup', weight: { amount: 1, unit: 'g' }, price: { EUR: 1 }, mpn: 7 },
    ]);
    const { warnings } = await load([
      'sku,name,weight,price,mpn',
      'cup,Other,5,3,4.0E+12',
      'cupp,,,4,',
    ]);
    expect((await api.product('cup')).properties.weight).toEqual({ amount: 5, unit: 'g' });
    const sayings = [
      'replaced a stored object',
      'spreadsheet',
      'stored values are numbers',
      'made up',
      'named by its SKU',
    ];
    expect(warnings).toEqual(sayings.map(saying));
  });

  it('is warned of a row with a surplus empty cell, but not of a delimiter that ends every row', async () => {
    expect((await load(['sku,name,a', 'A,a,1,', 'B,b,2,'])).warnings).toEqual([]);
    expect((await load(['sku,name,a', 'A,a,1', 'C,,c,'])).warnings).toContainEqual(
      saying('slipped'),
    );
  });

  it('may follow a cover that looks like a table, and have merged cells', async () => {
    const cover = [
      ['Supplier', 'Acme'],
      ['Title', 'Spring list 2026'],
    ];
    const list = [['sku', 'name', 'price'], ['A', 'Cup', 2], ['B', '', 3], ['C'], ['D', 'Jug']];
    const merges = '<mergeCells><mergeCell ref="C3:C4"/><mergeCell ref="B2:B4"/></mergeCells>';
    await api.import(await workbook({ Cover: cover, List: list }, '', merges));
    expect(
      (await api.contents()).map(({ name, properties }) => `${name} ${properties?.price}`),
    ).toEqual(['Cup 2', 'Cup 3', 'Cup 3', 'Jug undefined']);
  });
});

it('warnings of one kind are counted, and an emptied cell is one only where it keeps a value', async () => {
  const rows = (cells: (n: number) => string) =>
    Array.from({ length: 150 }, (_, n) => `S${n},s,${cells(n)}`);
  await load(['sku,name,price,sale,note', ...rows(() => '1,2,')]);
  const { warnings } = await load([
    'sku,name,price,sale,note',
    ...rows((n) => `${n < 30 ? 1 : `ask ${n}x`},,`),
  ]);
  expect(warnings).toEqual([
    { row: 2, column: 'sale', detail: expect.stringMatching(/stored value was kept.* 150 times/) },
    {
      row: 32,
      column: 'price',
      detail: expect.stringMatching(/"ask 30x" was kept as text.* 120 times/),
    },
  ]);
  expect((await api.import(await api.export({ format: 'csv' }))).warnings).toEqual([]);
});

it('a value that is too long for an index rejects its row', async () => {
  await api.ok('PUT', '/indexes/note', { path: ['note'] });
  const rows = ['short', randomBytes(1500).toString('hex'), 'x'.repeat(9000)].map((note, sku) => ({
    sku,
    note,
  }));
  expect(await api.import(rows, 'onError=skip')).toMatchObject({
    created: 2,
    errors: [{ row: 2, column: 'note' }],
  });
  await api.ok('DELETE', '/indexes/note');
});

it.each([
  ['write', true],
  ['admin', false],
])(
  "with a %s key, an association type that is not a shop's own is acyclic: %s",
  async (role, acyclic) => {
    const file =
      'sku;family;categories;enabled;CONTAINS-products;X_SELL-products\nA;f;;1;B;B\nB;f;;1;;A';
    await api.ok('POST', '/imports', file, keyOf(role));
    expect(await api.all('/relationship-types')).toMatchObject([
      { type: 'CONTAINS', acyclic },
      { type: 'X_SELL', acyclic: false },
    ]);
  },
);

it('other requests are answered while many schemas are compiled', async () => {
  const count = 400;
  const schemaOf = (n: number) => ({
    properties: { [`key${n}`]: { type: 'string', pattern: `^${n}` } },
  });
  const categories = Array.from({ length: count }, (_, n) => ({
    code: `c${n}`,
    schema: schemaOf(n),
  }));
  const waits = [];
  let isDone = false;
  const importing = api.import(categories, 'kind=categories').finally(() => (isDone = true));
  while (!isDone) {
    const started = performance.now();
    await api.get('/health');
    waits.push(performance.now() - started);
  }
  expect(await importing).toMatchObject({ created: count });
  // A share, so that the machine's speed plays no part.
  expect(Math.max(...waits) / waits.reduce((sum, wait) => sum + wait)).toBeLessThan(0.4);
  expect(
    (await api.post('/imports?kind=categories', [{ code: 'x', schema: { type: 7 } }])).body.errors,
  ).toContainEqual(expect.objectContaining({ row: 1, column: 'schema.type' }));
});
