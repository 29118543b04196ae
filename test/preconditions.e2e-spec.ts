import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';

const api = useCatalog();
const FAILED = problem(412, 'precondition_failed');

describe.each([
  ['/categories/a', 'Category', { schema: { required: ['n'] } }],
  ['/collections/a', 'Collection', { properties: { zebra: 1, n: 2 } }],
])('%s', (url, table, body) => {
  const etagOf = (answer) => answer.headers.get('etag');

  it('has a strong ETag, which only a change changes, whoever makes it', async () => {
    const etag = etagOf(await api.put(url, body));
    expect(etag).toMatch(/^"[\w-]+"$/);
    expect([etagOf(await api.get(url)), etagOf(await api.put(url, body))]).toEqual([etag, etag]);
    const cached = await api.get(url, { 'if-none-match': `"other", W/${etag}` });
    expect([cached.status, etagOf(cached)]).toEqual([304, etag]);
    await api.sql(`UPDATE "${table}" SET name = 'Renamed'`);
    expect((await api.get(url, { 'if-none-match': etag })).status).toBe(200);
  });

  it('is created only once under If-None-Match: *', async () => {
    const create = (name: string) => api.put(url, { ...body, name }, { 'if-none-match': '*' });
    const answers = await Promise.all([...'0123456789'].map(create));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, ...Array(9).fill(412)]);
    expect((await api.get(url)).body).toEqual(answers.find(({ status }) => status === 201).body);
  });

  it('is not created under If-Match', async () => {
    expect(await api.put(url, body, { 'if-match': '*' })).toMatchObject(FAILED);
    expect((await api.get(url)).status).toBe(404);
  });

  it('is replaced by one of ten writers with the same ETag, and deleted only with the new one', async () => {
    const stale = { 'if-match': etagOf(await api.put(url, body)) };
    const answers = await Promise.all(
      [...'0123456789'].map((name) => api.put(url, { name }, stale)),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(9).fill(412)]);
    expect(await api.delete(url, stale)).toMatchObject(FAILED);
    const current = { 'if-match': etagOf(await api.get(url)) };
    expect((await api.delete(url, current)).status).toBe(204);
    expect((await api.delete(url, current)).status).toBe(404);
  });
});
