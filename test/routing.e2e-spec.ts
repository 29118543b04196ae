import { request } from 'node:http';
import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';

const api = useCatalog();

it('a percent-encoded path is the same as the plain one', async () => {
  const headers = { 'idempotency-key': 'k' };
  const created = await api.post('/%70roducts', { sku: 'a/b', name: 'n' }, headers);
  expect([created.status, created.headers.get('location')]).toEqual([201, '/products/a%2Fb']);
  expect((await api.post('/products', { sku: 'a/b', name: 'n' }, headers)).body).toEqual(
    created.body,
  );
  expect((await api.patch('/pr%6Fducts/a%2Fb', { name: 'm' })).body.name).toBe('m');
  expect((await api.post('/bulk/%64elete', { where: { sku: 'a/b' } })).body).toMatchObject({
    count: 1,
  });
  expect((await api.post('/bulk%2Fdelete', {})).status).toBe(404);
});

it('so is a whole URL, as a proxy sends it', async () => {
  const options = {
    method: 'POST',
    path: `${api.origin}/search`,
    headers: { 'content-type': 'application/json' },
  };
  const status = await new Promise((resolve) =>
    request(api.origin, options, (answer) => resolve(answer.resume().statusCode)).end('{}'),
  );
  expect(status).toBe(200);
});

it.each([
  ['DELETE', '/products', undefined, 'GET, HEAD, POST'],
  ['PUT', '/%70roducts?take=1', '{', 'GET, HEAD, POST'],
  ['POST', '/products/A', {}, 'GET, HEAD, PUT, PATCH, DELETE'],
  ['GET', '/search', undefined, 'POST'],
  ['OPTIONS', '/health', undefined, 'GET, HEAD'],
])('%s %s is 405, and says what is allowed', async (method, url, body, allow) => {
  const answer = await api.request(method, url, body);
  expect(answer).toMatchObject(problem(405, 'method_not_allowed'));
  expect(answer.headers.get('allow')).toBe(allow);
});

it('a path that no method has is 404', async () => {
  expect(await api.delete('/nothing')).toMatchObject(problem(404, 'not_found'));
});
