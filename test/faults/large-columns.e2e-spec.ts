import { useCatalog } from '../support/catalog.js';
import { until } from '../support/processes.js';

const api = useCatalog({ env: { COLUMN_CACHE_MB: '64' } });
const ask = (body: object) => api.search({ ...body, explain: true });

it('the cache takes in long values that follow short ones, and a change to all of them', async () => {
  // The 2,200 long values are more than one batch may hold.
  const textOf = (mark: string) => mark.repeat(16_000);
  await api.sql(`INSERT INTO "Product" (sku, name) SELECT n, 'p' FROM generate_series(1, 3450) n`);
  for (const mark of ['.', ',']) {
    await api.sql('UPDATE "Product" SET properties = $1 WHERE sku::int > 1250', [
      { text: textOf(mark) },
    ]);
    const body = { where: { properties: { path: ['text'], string_starts_with: mark } }, take: 1 };
    await until(async () => (await ask(body)).plan.engine === 'columns', 90_000);
    expect(await ask(body)).toMatchObject({ total: 2200, plan: { engine: 'columns' } });
  }
});
