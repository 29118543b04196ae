import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';
import { connectTo } from './support/database.js';
import { until } from './support/processes.js';

const SECRETS = { anna: 'a'.repeat(32), ben: 'b'.repeat(32) };
const api = useCatalog({
  env: { API_KEYS: `anna:admin:${SECRETS.anna},ben:write:${SECRETS.ben}` },
});
api.headers = { authorization: `Bearer ${SECRETS.anna}` };

const MERGE = { 'content-type': 'application/merge-patch+json' };
const SKUS = Array.from({ length: 40 }, (_, n) => `P${n}`);
const restock = (sku: string) => api.merge(sku, { properties: { stock: sku } });
const isRestocked = (sku: string) => ({
  status: 200,
  body: { sku, version: 2, properties: { stock: sku } },
});

/** Sends one patch in the midst of many good ones, which must all apply once. */
async function amongOthers<Answer>(send: () => Promise<Answer>): Promise<Answer> {
  const earlier = SKUS.slice(0, 20).map(restock);
  const answer = send();
  const later = SKUS.slice(20).map(restock);
  expect(await Promise.all([...earlier, ...later])).toMatchObject(SKUS.map(isRestocked));
  return answer;
}

beforeEach(() => api.seed(Object.fromEntries([...SKUS, 'ODD'].map((sku) => [sku, {}]))));

it('share transactions, and each records its own author', async () => {
  const authorOf = (sku: string) => (SKUS.indexOf(sku) % 2 ? 'anna' : 'ben');
  const answers = SKUS.map((sku) => {
    const headers = { ...MERGE, authorization: `Bearer ${SECRETS[authorOf(sku)]}` };
    return api.patch(`/products/${sku}`, { properties: { stock: sku } }, headers);
  });
  expect(await Promise.all(answers)).toMatchObject(SKUS.map(isRestocked));
  const changes = await api.sql(
    `SELECT sku, txid, "changedBy" FROM "ProductChange" WHERE change = 'updated'`,
  );
  expect(changes.map(({ changedBy }) => changedBy)).toEqual(
    changes.map(({ sku }) => authorOf(sku)),
  );
  expect(changes).toHaveLength(SKUS.length);
  expect(new Set(changes.map(({ txid }) => txid)).size).toBeLessThan(SKUS.length);
});

it('build on each other where they are of one product', async () => {
  await api.merge('ODD', { properties: { list: [] } });
  const append = (value: number) =>
    api.edit('ODD', [{ op: 'add', path: '/properties/list/-', value }]);
  const values = [1, 2, 3, 4, 5, 6, 7, 8];
  await amongOthers(() => Promise.all(values.map(append)));
  expect((await api.product('ODD')).properties.list.sort()).toEqual(values);
});

it.each([
  ['a missing product', () => api.merge('NONE', { name: 'x' }), problem(404, 'not_found')],
  ['a taken SKU', () => api.merge('ODD', { sku: 'P1' }), problem(409, 'sku_exists')],
  ['no category', () => api.merge('ODD', { category: 'x' }), problem(422, 'invalid', '/category')],
  ['no parent', () => api.merge('ODD', { parent: 'x' }), problem(422, 'invalid', '/parent')],
  [
    'an old ETag',
    () => api.patch('/products/ODD', { name: 'x' }, { 'if-match': '"old"' }),
    problem(412, 'precondition_failed'),
  ],
])('are not harmed by one with %s', async (_, send, refusal) => {
  expect(await amongOthers(send)).toMatchObject(refusal);
  expect((await api.product('ODD')).version).toBe(1);
});

it('are not harmed by one that the database refuses', async () => {
  await api.sql(`ALTER TABLE "Product" ADD CONSTRAINT own_rule CHECK (name <> 'forbidden')`);
  const answer = await amongOthers(() => api.merge('ODD', { name: 'forbidden' }));
  expect(answer).toMatchObject(problem(422, 'invalid'));
});

it('do not wait for one whose schema is changing, and that one meets the new schema', async () => {
  await api.ok('PUT', '/categories/strict', { name: 'Strict' });
  await api.merge('ODD', { category: 'strict' });
  const holder = await connectTo(api.databaseUrl);
  try {
    await holder.query(`BEGIN; UPDATE "Category" SET schema = '{"maxProperties": 0}'`);
    const { held } = await amongOthers(() => Promise.resolve({ held: restock('ODD') }));
    await until(api.waiting);
    await holder.query('COMMIT');
    expect(await held).toMatchObject(problem(422, 'schema_violation'));
  } finally {
    await holder.end();
  }
});

it('leave untouched numbers exact, whichever kind they are of', async () => {
  await api.sql(`UPDATE "Product" SET properties = '{"n": 12345678901234567890.10}'`);
  await Promise.all(
    SKUS.map((sku, n) => (n % 2 ? restock(sku) : api.patch(`/products/${sku}`, { name: 'new' }))),
  );
  const stored = await api.sql(
    `SELECT properties ->> 'n' AS n, count(*)::int FROM "Product" WHERE version = 3 GROUP BY 1`,
  );
  expect(stored).toEqual([{ n: '12345678901234567890.10', count: SKUS.length }]);
});
