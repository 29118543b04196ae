import { createRequire } from 'node:module';
import { useCatalog } from './support/catalog.js';

const sheetJs = createRequire(import.meta.url)('@e965/xlsx');
const api = useCatalog();

const post = (file: string | Buffer, query = '') =>
  api.post(`/imports?${query}`, Buffer.from(file));
const stored = async () => Object.fromEntries((await api.contents()).map((one) => [one.sku, one]));

function workbook(rows: unknown[][], bookType: string): Buffer {
  const book = sheetJs.utils.book_new(sheetJs.utils.aoa_to_sheet(rows), 'List');
  return sheetJs.write(book, { type: 'buffer', bookType });
}

describe('the first rows', () => {
  it('are in a dry run of a workbook, as short text, and not in a real import', async () => {
    const rows = Array.from({ length: 7 }, (_, at) => [`A${at}`, 'x'.repeat(300), at]);
    const file = workbook([['sku', 'name', 'size'], ...rows], 'xlsx');
    const { firstRows } = await api.import(file, 'dryRun=true');
    expect(firstRows).toHaveLength(5);
    expect(firstRows[1]).toEqual({ sku: 'A1', name: 'x'.repeat(200), size: '1' });
    expect(await api.import(file)).not.toHaveProperty('firstRows');
  });

  it('are in a refusal', async () => {
    const rejected = await post('[{"a": [1], "b": null}]');
    expect(rejected.body.firstRows).toEqual([{ a: '[1]', b: '' }]);
    const misspelt = await post('sku,name\nA,Mug', 'map=name:nmae');
    expect(misspelt.body.firstRows).toEqual([{ sku: 'A', name: 'Mug' }]);
  });
});

describe('following a suggestion', () => {
  it.each([
    [
      'map=sku:Line Code',
      'Part Number,Line Code,Product Name\nA,L1,Mug\nA,L2,Jug',
      { L2: { name: 'Jug' } },
    ],
    ['map=parent:parent_id', 'id,parent_id,name\na,,Tee\nb,a,Tee S', { b: { parent: 'a' } }],
    [
      'variantsBy=name',
      'name,slug,sku\nCap,cap,C1\n,,C2\nMug,,M1',
      { C2: { parent: 'Cap' }, M1: { parent: 'Mug' } },
    ],
    [
      'variantsBy=handleId',
      'handleId,fieldType,name,productOptionName1,productOptionDescription1\n' +
        'mug,Product,Mug,,\ncap,Product,Cap,Size,S;L\ncap,Variant,,,L',
      { mug: { parent: null }, 'cap-l': { parent: 'cap', properties: { size: 'L' } } },
    ],
    [
      'format=woocommerce',
      'ID,Тип,Имя,Базовая цена,Категории\n7,simple,Кружка,200,Посуда',
      { 7: { name: 'Кружка', collections: ['посуда'] } },
    ],
    [
      'format=bom',
      'Level,Part Number,Name,Qty\n0,T,Table,1\n1,S4,Screw,4\n1,S5,Screw,2',
      { S4: { name: 'Screw' }, S5: { name: 'Screw' } },
    ],
  ])('%s', async (parameter, file, products) => {
    expect((await post(file, 'dryRun=true')).body.suggested).toEqual([parameter]);
    await api.import(file, encodeURI(parameter));
    expect(await stored()).toMatchObject(products);
  });
});

describe('variantsBy', () => {
  it.each([
    ['[{"sku": "A", "style": "S"}]', 'variantsBy=style'],
    ['level,sku,qty\n0,A,1', 'variantsBy=level&format=bom'],
  ])('is refused where it would do nothing: %s', async (file, query) => {
    const { status, body } = await post(file, query);
    expect([status, body.errors[0].pointer]).toEqual([422, '/variantsBy']);
  });

  it('is not suggested for JSON', async () => {
    const report = await api.import('[{"sku": "A", "parentSku": "P"}]');
    expect(report.suggested).toEqual([]);
  });
});

it("takes Medusa's price from the currency that is filled", async () => {
  const header = 'Product Handle,Product Title,Variant SKU,Variant Price EUR,Variant Price USD';
  await api.import(`${header}\nmug,Mug,M,,14`);
  expect(await stored()).toMatchObject({ M: { properties: { price: 14, currency: 'USD' } } });
});

it.each([
  ['0.0', '1.0'],
  ['1.0', '1.1'],
])('reads the levels %s and %s as an assembly and its part', async (upper, lower) => {
  await api.import(`level,sku,qty\n${upper},T,1\n${lower},S,4`, 'format=bom');
  const { bytes } = await api.post('/exports', { kind: 'relationships', format: 'csv' });
  expect(bytes.toString()).toMatch(/T,CONTAINS,S,4/);
});

it('refuses a small ODS workbook whose repeated cells are too many', async () => {
  const { CFB } = sheetJs;
  const archive = CFB.read(workbook([['sku']], 'ods'), { type: 'buffer' });
  const cell = '<t:table-cell t:number-columns-repeated="999" o:value-type="float" o:value="1"/>';
  const row = `<t:table-row t:number-rows-repeated="999999">${cell}</t:table-row>`;
  CFB.utils.cfb_add(archive, '/content.xml', Buffer.from(row));
  const { status, body } = await post(CFB.write(archive, { type: 'buffer', fileType: 'zip' }));
  expect([status, body.detail]).toEqual([413, expect.stringContaining('filled cells')]);
});
