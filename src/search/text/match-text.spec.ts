import { matchText } from './match-text.js';
import { lineageOf, productText, type ProductRow } from './product-text.js';
import { MAX_QUERY_WORDS, queryWords } from './query-words.js';
import { TextIndex } from './text-index.js';

type Given = string | Partial<ProductRow>;

/** Gives the places of the products that it finds, the best first, as `found`. */
async function search(products: Given[], q: string, locales: string[] = []) {
  const rows = products.map((given, id) => ({
    ...{ id, sku: `no-${id + 7000}`, name: 'Item', description: null, category: null },
    ...{ parent: null, properties: null },
    ...(typeof given === 'string' ? { name: given } : given),
  }));
  const bySku = new Map(rows.map((row) => [row.sku, row]));
  const index = new TextIndex();
  for (const row of rows) index.put(productText(lineageOf(row, bySku), locales, new Map()));
  const match = await matchText(index, q, locales);
  const order = [...match.ids.keys()].sort((a, b) => match.ranks[a] - match.ranks[b]);
  return { ...match, found: order.map((at) => match.ids[at]) };
}

it.each<[string, Given, string?]>([
  ['script', '<script>alert(1)</script>'],
  ['CREME', 'Crème brûlée torch'],
  ['strasse', 'Straße'],
  ['ｕｓｂ', 'USB hub'],
  ['candles', 'Candle'],
  ['puppy', 'Puppies'],
  ['flies', 'Fly'],
  ['shelves', 'Shelf'],
  ['knife', 'Knives'],
  ['glasses box', 'Glass boxes'],
  ['women coat', "Women's coat"],
  ['oneill cap', "O'Neill cap"],
  ['huile', "L'huile"],
  ['ebike', 'E-bike'],
  ['rain coats', 'Raincoat'],
  ['raincoat', 'Rain coat'],
  ['rtx4070ti', 'RTX-4070Ti'],
  ['rtx4070', 'RTX 4070'],
  ['RTX-40', 'RTX4070'],
  ['7731', { sku: 'ZB-K7731X' }],
  ['330 ml', 'Can 330ml'],
  ['27 inch', 'Monitor 27"'],
  ['5 pounds', 'Weight 5lb'],
  ['1.5 l', 'Jug 1,5 litres'],
  ['1000 pcs', 'Puzzle, 1,000 pieces'],
  ['1/2 hose', 'Hose ½'],
  ['3x5', 'Rug 3 × 5'],
  ['bed and bath', 'Bed & bath'],
  ['bed & bath', 'Bed, bath'],
  ['ketlte', 'Kettle'],
  ['ketles', 'Kettle'],
  ['umbrelaa stand', 'Umbrella stand'],
  ['steel ket', 'Steel kettle'],
  ['1987', { properties: { about: [{ year: 1987 }] } }],
  ['thé vert', { description: '<p>Th&eacute;</p><p><b>v</b>ert</p>' }],
  ['usb', 'Cable <USB>'],
  ['保温杯', '不锈钢保温杯'],
  ['蓝牙音箱', '蓝牙便携音箱'],
  ['ｶﾒﾗ', 'デジタルカメラ'],
  ['운동화', '남성운동화'],
  ['รองเท้า', 'รองเท้าวิ่ง'],
  ['muetzen', 'Mütze', 'de'],
  ['größe', 'Groesse', 'de'],
  ['schuhe', 'Wanderschuh', 'de-ch'],
  ['chevaux', 'Cheval', 'fr'],
  ['красная', 'Красный', 'ru'],
])('%s finds %j', async (q, product, ...locales) => {
  const { found, report } = await search(['Other', product], q, locales);
  expect([found, report.words]).toEqual([[1], 'all']);
});

it.each<[string, Given]>([
  ['href', { description: '<a href="/sale">Look</a>' }],
  ['margin', { description: '<style>p { margin: 0 }</style>Look' }],
  ['winter', { description: 'See https://example.com/winter' }],
  ['winter', { properties: { image: 'files/winter.png' } }],
  ['deny', { properties: { variantInventoryPolicy: 'deny' } }],
  ['manual', { properties: { fulfillmentService: 'manual' } }],
  ['becher', { properties: { translations: { de: { name: 'Becher' } } } }],
  ['color', { properties: { color: 'red' } }],
  ['9.99', { properties: { price: 9.99 } }],
  ['schuh', 'Wanderschuh'],
  ['cat', 'Cap'],
  ['12', 'Ages 1-2'],
  ['8', 'Pipe 5/8'],
  ['茶杯', '茶叶水杯'],
  ['!?', 'Item'],
])('%s does not find %j', async (q, product) => {
  expect((await search([product], q)).found).toEqual([]);
});

it('needs all words if any product has them, and otherwise prefers more of them', async () => {
  const products = ['Oak chair', 'Oak table', 'Round oak table'];
  expect(await search(products, 'oak table')).toMatchObject({
    found: [1, 2],
    report: { words: 'all' },
  });
  expect(await search(products, 'round oak table xl')).toMatchObject({
    found: [2, 1, 0],
    report: { words: 'some' },
  });
});

it.each<[string, string, Given, Given]>([
  ['the name to the description', 'tent', { description: 'Tent' }, 'Tent'],
  ['a short name', 'tent', 'Pegs for a tent', 'Dome tent'],
  ['a whole word to a longer one', 'pen', 'Pencil', 'Pen'],
  ['adjacent words', 'dog bed', 'Bed dog', 'Dog bed'],
])('prefers %s', async (_, q, worse, better) => {
  expect((await search([worse, better], q)).found).toEqual([1, 0]);
});

it('ranks an exact SKU or barcode 0', async () => {
  const products = [
    'A-1-11',
    { sku: 'A-1-11' },
    { sku: 'A-11-1' },
    { properties: { ean: 96385074 } },
  ];
  const exact = async (q: string) => {
    const { ids, ranks } = await search(products, q);
    return [...ids].filter((_, at) => ranks[at] === 0);
  };
  expect(await exact('a-1-11')).toEqual([1]);
  expect(await exact('a111')).toEqual([1, 2]);
  expect(await exact('96385074')).toEqual([3]);
});

it('corrects only words that no product has, and reports them', async () => {
  const products = ['Desk lamp', 'Lamb toy'];
  expect((await search(products, 'lamb')).found).toEqual([1]);
  expect((await search(products, 'Dsek lamp')).report.corrections).toEqual({ dsek: ['desk'] });
  expect((await search(products, 'desklamp')).report.corrections).toEqual({
    desklamp: ['desk lamp'],
  });
});

it("gives a variant its parents' words, but not the values that it sets itself", async () => {
  const de = { name: 'Mütze', color: 'rot', fabric: 'Wolle' };
  const properties = {
    color: 'red',
    fabric: 'wool',
    translations: { de, DE_at: { name: 'Haube' } },
  };
  const family = [
    { sku: 'TOP', name: 'Beanie', properties },
    { name: 'Small', parent: 'TOP', properties: { color: 'red' } },
    { name: 'Large', parent: 'TOP', properties: { color: 'blue' } },
  ];
  const find = async (q: string, ...locales: string[]) => [
    ...(await search(family, q, locales)).ids,
  ];
  expect(await find('wool beanie')).toEqual([0, 1, 2]);
  expect(await find('red')).toEqual([0, 1]);
  expect(await find('rot', 'de')).toEqual([0, 1]);
  expect(await find('beanie', 'de')).toEqual([]);
  expect(await find('haube wolle large', 'de-at', 'de')).toEqual([2]);
  expect(await find('mütze', 'de-at', 'de')).toEqual([]);
});

it.each([
  ['kettels', '🫖 Émail Kettle', ['Kettle']],
  ['email ket', '🫖 Émail Kettle', ['Émail', 'Kettle']],
  ['rtx4070', 'Card RTX-4070, 12 GB', ['RTX-4070']],
  ['保温杯', '不锈钢保温杯', ['保温杯']],
  ['b mug', '<b>Mug</b> B', ['Mug', 'B']],
])('highlights %s in %s', async (q, name, expected) => {
  const { highlight } = await search([name], q);
  expect(highlight(name).map(([start, end]) => name.slice(start, end))).toEqual(expected);
});

it.each([
  'a-'.repeat(500),
  'x1'.repeat(500),
  '杯'.repeat(1000),
  'ß'.repeat(1000),
  'c++ '.repeat(250),
])('reads a bounded number of words of a long query (%#)', async (q) => {
  expect(queryWords(q).length).toBeLessThanOrEqual(MAX_QUERY_WORDS);
  expect((await search(['Mug'], `mug ${q}`, ['de'])).found).toEqual([0]);
});
