import { text } from 'node:stream/consumers';
import { CategoriesService } from '../src/categories/categories.service.js';
import { ChangesService } from '../src/changes/changes.service.js';
import { VersionsService } from '../src/changes/versions.service.js';
import { readWhole } from '../src/database/row-reader.js';
import { commaList, identifier, sql } from '../src/database/sql.js';
import { ExportsService } from '../src/exports/exports.service.js';
import { GraphService } from '../src/graph/graph.service.js';
import { RelationshipsService } from '../src/graph/relationships.service.js';
import { PropertiesService } from '../src/insight/properties.service.js';
import { Metrics } from '../src/metrics/metrics.js';
import { ProductsService } from '../src/products/products.service.js';
import { PRODUCT_FIELDS } from '../src/query/product-fields.js';
import { viewOf } from '../src/query/view.js';
import { BestMatch } from '../src/search/best-match.js';
import { Chooser } from '../src/search/chooser.js';
import { ColumnCache } from '../src/search/columns/column-cache.js';
import { SearchService } from '../src/search/search.service.js';
import { useCatalog } from './support/catalog.js';
import { openDatabase } from './support/engines.js';

const api = useCatalog({ keep: true });

// It hides the drafts, and the cost of the others.
const others = PRODUCT_FIELDS.filter((field) => field !== 'properties').map(identifier);
const view = viewOf(sql`
  SELECT ${commaList(others)}, words, properties - 'cost' AS properties
  FROM "Product" WHERE NOT properties ? ${'draft'}`);
const context = { view };
const settings = { columnCacheMb: 64, readTimeoutMs: 30_000, runsInBackground: true };

let database;
beforeAll(async () => {
  await api.ok('PUT', '/categories/c', {});
  for (const [sku, properties] of Object.entries({
    A: { price: 1, cost: 5 },
    B: { price: 2, cost: 6 },
    DRAFT: { price: 4, draft: true },
    BEYOND: { price: 8 },
  }))
    await api.ok('PUT', `/products/${sku}`, { name: 'Oak', category: 'c', properties });
  for (const edge of [
    'A/relationships/T/B',
    'A/relationships/T/DRAFT',
    'DRAFT/relationships/T/BEYOND',
  ])
    await api.ok('PUT', `/products/${edge}`, {});
  database = openDatabase(api.databaseUrl);
});
afterAll(() => database.onApplicationShutdown());

const skusOf = ({ items }) => items.map((item) => (item.product ?? item).sku);

it('a product is read as the view shows it', async () => {
  const products = new ProductsService(database);
  expect((await products.get('A', context)).properties).toEqual({ price: 1 });
  await expect(products.get('DRAFT', context)).rejects.toMatchObject({ code: 'not_found' });
  expect((await products.get('DRAFT')).properties).toEqual({ price: 4, draft: true });
});

it('filters, sorts, facets and totals see only the view', async () => {
  const metrics = new Metrics(database);
  const bestMatch = new BestMatch(database, settings, metrics);
  const cache = new ColumnCache(database, settings, metrics, bestMatch);
  const searches = new SearchService(database, cache, bestMatch, metrics);
  const search = (body) => searches.search(body, context);

  expect(await search({ take: 1 })).toMatchObject({ total: 3 });
  expect(skusOf(await search({ q: 'oak' }))).toEqual(['A', 'B', 'BEYOND']);
  expect(skusOf(await search({ where: { properties: { path: ['cost'], gt: 0 } } }))).toEqual([]);
  expect(skusOf(await search({ where: { related: { from: 'A' } } }))).toEqual(['B']);
  const byCost = await search({ orderBy: { path: ['cost'], direction: 'desc' } });
  expect(skusOf(byCost)).toEqual(['A', 'B', 'BEYOND']);
  expect(JSON.stringify(byCost)).not.toContain('cost');

  const { facets } = await search({
    where: { properties: { path: ['price'], equals: 1 } },
    facets: { price: { path: ['price'] }, cost: { path: ['cost'] } },
  });
  expect(facets.price.values.map(({ value }) => value)).toEqual([1, 2, 8]);
  expect(facets.cost.values).toEqual([]);

  for (const body of [{ inherit: true }, { locale: 'de' }, { q: 'oak', match: 'best' }])
    await expect(search(body)).rejects.toMatchObject({ code: 'forbidden' });
});

it('no walk goes to or through a hidden product', async () => {
  const graph = new GraphService(database);
  expect(skusOf(await graph.traverse({ from: 'A' }))).toEqual(['B', 'DRAFT', 'BEYOND']);
  expect(skusOf(await graph.traverse({ from: 'A' }, context))).toEqual(['B']);
  expect((await graph.path({ from: 'A', to: 'BEYOND' }, context)).path).toBeNull();
  expect(await graph.rollup({ from: 'A' }, context)).toMatchObject({ total: 1, sum: 2 });
  expect(await graph.rollup({ from: 'A', sum: ['cost'] }, context)).toMatchObject({ sum: 0 });
  const { items } = await new RelationshipsService(database).list({ take: 10 }, context);
  expect(items.map(({ target }) => target)).toEqual(['B']);
});

it('exports and the paths in use follow the view', async () => {
  const chooser = new Chooser(new BestMatch(database, settings, new Metrics(database)));
  const exported = async (kind) => {
    const { content } = await new ExportsService(database, chooser).export({ kind }, context);
    return text(content);
  };
  expect(await exported('products')).toContain('BEYOND');
  expect(await exported('products')).not.toMatch(/cost|DRAFT/);
  expect(JSON.parse(await exported('relationships'))).toMatchObject({ target: 'B' });

  const properties = new PropertiesService(database);
  const { items } = await readWhole((reader) => properties.paths({ take: 10 }, view, reader));
  expect(items).toEqual([{ path: ['price'], count: 3, types: { number: 3 } }]);
  expect(Object.keys((await properties.inferSchema('c', context)).properties)).toEqual(['price']);
});

it('what lies outside a view is refused', async () => {
  for (const read of [
    () => new VersionsService(database).get('A', 1, context),
    () => new ChangesService(database).feed({ take: 1 }, context),
    () => new CategoriesService(database).violations('c', { take: 1 }, context),
  ])
    await expect(read()).rejects.toMatchObject({ code: 'forbidden' });
});
