import { readdirSync } from 'node:fs';
import { csvSheet } from '../../src/formats/csv.js';
import { useCatalog } from '../support/catalog.js';
import { dataFile, dataJson, dataPath } from './data.js';

const api = useCatalog();
const total = async (where = {}) => (await api.search({ where, take: 0 })).total;
const VARIANTS = { parent: { not: null } };

async function importTwice(name: string) {
  const report = await api.import(dataFile(name));
  expect(await api.import(dataFile(name))).toMatchObject({
    created: 0,
    updated: 0,
    unchanged: report.created,
  });
  return report;
}

it.each([
  ['shopify/packt.csv', 'shopify', 22, 2],
  ['shopify/jewelery.csv', 'shopify', 26, 6],
  ['shopify/bicycles.csv', 'shopify', 1295, 1011],
  ['shopify/new-headers-template.csv', 'shopify', 17, 15],
  ['woocommerce/sample_products.csv', 'woocommerce', 25, 7],
  ['woocommerce/wooexcel.csv', 'woocommerce', 117, 115],
  ['magento/products.csv', 'magento', 1994, 1847],
])('%s', async (name, format, created, variants) => {
  expect(await importTwice(name)).toMatchObject({ format, created, rejected: 0 });
  expect([await total(), await total(VARIANTS)]).toEqual([created, variants]);

  const before = await api.contents();
  const file = await api.export({ format: created % 2 ? 'xlsx' : 'csv' });
  await api.empty();
  await api.import(file);
  expect(await api.contents()).toEqual(before);
});

it("Magento's sample has its styles and facets, and all that the plain table gives", async () => {
  await api.import(dataFile('magento/products.csv'), 'format=csv');
  const plain = await api.contents();
  await api.import(dataFile('magento/products.csv'));
  expect(await api.contents()).toMatchObject(
    plain.map(({ sku, properties }) => ({ sku, properties })),
  );

  const facets = { color: { path: ['color'] }, size: { path: ['size'] } };
  const found = await api.search({ groupVariants: true, facets, take: 0 });
  expect(found.total).toBe(147);
  expect(found.facets.color.values[0].value).toBe('Blue');
  expect(found.facets.size.values.map(({ value }) => value)).toEqual(
    expect.arrayContaining(['XS', '32']),
  );
});

it("the bicycle shop's repeated SKUs are kept", async () => {
  await api.import(dataFile('shopify/bicycles.csv'));
  expect(
    (await api.search({ facets: { source: { path: ['sourceSku'], take: 1000 } } })).facets.source
      .values,
  ).toHaveLength(30);
});

it("WooCommerce's sample has its variants and its group", async () => {
  await api.import(dataFile('woocommerce/sample_products.csv'));
  expect(await total({ parent: 'woo-hoodie', collection: { under: 'clothing' } })).toBe(4);
  expect(await api.all('/relationships?type=CONTAINS')).toHaveLength(3);
});

it('Akeneo, file by file and all at once', async () => {
  const sizes = { categories: 168, product_models: 81, products: 1239 };
  for (const [name, created] of Object.entries(sizes))
    expect(await importTwice(`akeneo/${name}.csv`)).toMatchObject({ format: 'akeneo', created });
  expect(await api.all('/collections')).toHaveLength(168);
  expect(await total({ ...VARIANTS, properties: { has_key: 'enabled' } })).toBe(240);

  const bySku = async () => (await api.contents()).sort((a, b) => (a.sku < b.sku ? -1 : 1));
  const before = await bySku();
  await api.empty();
  expect(
    (
      await api.cli([
        'import',
        ...Object.keys(sizes)
          .reverse()
          .map((name) => dataPath(`akeneo/${name}.csv`)),
      ])
    ).code,
  ).toBe(0);
  expect(await bySku()).toEqual(before);
});

it("Google's taxonomy", async () => {
  expect(await importTwice('google-taxonomy/taxonomy-with-ids.en-US.txt')).toMatchObject({
    format: 'taxonomy',
    created: 5595,
  });
  const parents = new Map(
    (await api.all('/categories?take=1000')).map(({ code, parent }) => [code, parent]),
  );
  const depth = (code) => (code ? 1 + depth(parents.get(code)) : 0);
  const depths = [...parents.keys()].map(depth);
  expect([depths.filter((level) => level === 1).length, Math.max(...depths)]).toEqual([21, 7]);
});

it.each(readdirSync(dataPath('csv-spectrum/csvs')))('csv-spectrum: %s', async (name) => {
  const head = dataFile(`csv-spectrum/csvs/${name}`).toString();
  const rows = [];
  for await (const batch of csvSheet({
    head,
    chunks: () => [head],
    delimiter: undefined,
    isKnownHeader: () => false,
  }).rows())
    rows.push(...batch);
  const [header, ...body] = rows.map(({ cells }) => cells).filter((cells) => cells.join('') !== '');
  expect(
    body.map((cells) => Object.fromEntries(header.map((key, at) => [key, cells[at]]))),
  ).toEqual(dataJson(`csv-spectrum/json/${name.replace('.csv', '.json')}`));
});
