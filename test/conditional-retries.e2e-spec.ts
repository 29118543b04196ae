import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';

const api = useCatalog();

const APPEND = [{ op: 'add', path: '/properties/list/-', value: 1 }];
const append = (ifMatch: string, patch = APPEND) =>
  api.patch('/products/A', patch, {
    'content-type': 'application/json-patch+json',
    'idempotency-key': 'k',
    'if-match': ifMatch,
  });

it('a key that met a 412 runs once with the corrected If-Match, and is then used up', async () => {
  await api.seed({ A: { list: [] } });
  const etag = (await api.get('/products/A')).headers.get('etag');
  for (const stale of ['"stale"', '"stale"', '"also stale"'])
    expect(await append(stale)).toMatchObject(problem(412, 'precondition_failed'));
  expect(await append(etag, [])).toMatchObject(problem(422, 'idempotency_key_reused'));

  const answers = await Promise.all([...Array(10)].map(() => append(etag)));
  expect(answers.map(({ status, body }) => [status, body.version])).toEqual(
    Array(10).fill([200, 2]),
  );

  expect(await append(answers[0].headers.get('etag'))).toMatchObject(
    problem(422, 'idempotency_key_reused'),
  );
  expect((await api.product('A')).properties).toEqual({ list: [1] });
});
