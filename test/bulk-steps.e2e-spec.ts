import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';

const api = useCatalog({ keep: true });
// For so few rows, this is far quicker than TRUNCATE.
beforeEach(() => api.sql('DELETE FROM "Product"'));

const run = (steps: object[], more = {}) =>
  api.post('/bulk/update', { where: {}, all: true, steps, ...more });
const properties = async () => (await api.contents()).map((product) => product.properties);
const seedValues = (values: unknown[]) =>
  api.sql(
    `INSERT INTO "Product" (sku, name, properties)
    SELECT 'P' || n - 1, 'P', jsonb_build_object('v', v)
    FROM jsonb_array_elements($1) WITH ORDINALITY given (v, n)`,
    [JSON.stringify(values)],
  );
const path = ['v'];

it.each([
  [{ multiply: 1.15, round: 2 }, [1.1, -1.1, 0], [1.27, -1.27, 0]],
  [{ add: 0.2 }, [0.1], [0.3]],
  [{ round: 0 }, [2.5, -2.5, -0.4], [3, -3, 0]],
  [{ round: 1, add: -0.05, multiply: 2 }, [1], [2]],
  [{ multiply: 0 }, [7], [0]],
  [{ convert: 'number' }, ['12 kg', '1,5kg', ' -0.25 kg', 7], [12, 1.5, -0.25, 7]],
  [{ convert: 'number' }, ['$1,299.50', '9 USD'], [1299.5, 9]],
  [{ convert: 'number' }, ['1e3', '+2', '1.125'], [1000, 2, 1.125]],
  [{ convert: 'text' }, [1e-7, true, 'a'], ['0.0000001', 'true', 'a']],
  [{ convert: 'boolean' }, ['Yes', 0, 'false', true], [true, false, false, true]],
  [
    { convert: 'list' },
    ['a, b', '1,5|2', '["x"]', 3, ['y']],
    [['a', 'b'], ['1,5', '2'], ['x'], [3], ['y']],
  ],
  [
    { replace: { Grey: 'Gray', Gray: '' } },
    ['Grey', ['Gray', 'Greyish', 1], 'constructor'],
    ['Gray', ['', 'Greyish', 1], 'constructor'],
  ],
])('%j changes %j to %j', async (step, before, after) => {
  await seedValues(before);
  expect((await run([{ path, ...step }])).body).toMatchObject({ count: before.length });
  expect(await properties()).toEqual(after.map((v) => ({ v })));
});

it.each([
  [{ add: 1 }, [1, '2']],
  [{ add: 1 }, [1, null]],
  [{ multiply: 1e300 }, [1, 1e300]],
  [{ add: 1 }, [1, 2 ** 53]],
  [{ convert: 'number' }, ['12 kg', '500 g']],
  [{ convert: 'number' }, ['12 kg', '500']],
  [{ convert: 'number' }, ['1', '1,234']],
  [{ convert: 'number' }, ['1,5', '1.200']],
  [{ convert: 'number' }, ['1 cm', '2 x 3 cm']],
  [{ convert: 'number' }, ['1', '']],
  [{ convert: 'boolean' }, ['yes', 'maybe']],
  [{ convert: 'text' }, [1, {}]],
])('%j refuses the second of %j, and changes nothing', async (step, values) => {
  await seedValues(values);
  const answer = await run([{ path, ...step }]);
  expect(answer).toMatchObject(problem(422, 'invalid', '/properties/v'));
  expect(answer.body.detail).toContain('"P1"');
  expect(await properties()).toEqual(values.map((v) => ({ v })));
});

it.each([
  [[], '/steps'],
  [[{ path }], '/steps/0'],
  [[{ path, add: 1, convert: 'text' }], '/steps/0'],
  [[{ add: 1 }], '/steps/0/path'],
  [[{ path: [], add: 1 }], '/steps/0/path'],
  [[{ path, round: 0.5 }], '/steps/0/round'],
  [[{ path, moveTo: ['__proto__', 'a'] }], '/steps/0/moveTo'],
])('refuses the steps %j', async (steps, pointer) => {
  expect(await run(steps)).toMatchObject(problem(422, 'invalid', pointer));
});

it('runs steps in order, previews them, and leaves alone what lacks the path', async () => {
  await api.seed({ A: { size: '2 m', tiers: [1, 2] }, B: { other: 1 }, C: null });
  const steps = [
    { path: ['size'], convert: 'number' },
    { path: ['size'], moveTo: ['size', 'cm'] },
    { path: ['size', 'cm'], multiply: 100 },
    { path: ['tiers', '-1'], add: 1 },
  ];
  const { preview } = (await run(steps, { dryRun: true })).body;
  const { changeset } = (await run(steps)).body;
  expect(await properties()).toEqual([{ size: { cm: 200 }, tiers: [1, 3] }, { other: 1 }, null]);
  expect(preview.products).toHaveLength(1);
  expect((await api.ok('GET', `/changesets/${changeset}`)).items).toEqual(preview.products);
});

it('removes a nested key only where it is', async () => {
  await api.seed({ A: { size: { cm: 2, kg: 1 } }, B: { size: 'M' }, C: { other: 1 }, D: null });
  await run([{ path: ['size', 'cm'], remove: true }]);
  expect(await properties()).toEqual([{ size: { kg: 1 } }, { size: 'M' }, { other: 1 }, null]);
});

it('moves no value onto another, or into one', async () => {
  await api.seed({ A: { colour: 'red', color: 'blue' } });
  for (const moveTo of [['color'], ['color', 'name']]) {
    expect(await run([{ path: ['colour'], moveTo }])).toMatchObject(
      problem(422, 'invalid', '/properties/color'),
    );
  }
});

it("holds the result to the category's schema", async () => {
  await api.ok('PUT', '/categories/c', {
    name: 'C',
    schema: { properties: { v: { minimum: 0 } } },
  });
  await api.ok('PUT', '/products/A', { name: 'A', category: 'c', properties: { v: 1 } });
  expect(await run([{ path, add: -2 }])).toMatchObject(problem(422, 'schema_violation'));
});

it('keeps all the digits of a number that SQL stored', async () => {
  await api.seed({ A: {} });
  await api.sql(`UPDATE "Product" SET properties = '{"v": 12345678901234567891}'`);
  await run([{ path, convert: 'text' }]);
  expect(await properties()).toEqual([{ v: '12345678901234567891' }]);
});
