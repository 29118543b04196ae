import { resolve } from 'node:path';
import { problem } from './support/client.js';
import { createDatabase } from './support/database.js';
import { scratchFolder, spawnNode } from './support/processes.js';

describe.each(['express', 'fastify'])('in an application on %s', (platform) => {
  let app, origin, database;
  beforeAll(async () => {
    // One of the two brings no database, and gets the embedded one.
    database = platform === 'express' ? await createDatabase() : undefined;
    app = spawnNode(
      [resolve('test/support/host-app.js'), platform],
      database ? { DATABASE_URL: database.url } : { DATA_DIR: scratchFolder() },
    );
    [, origin] = await app.waitFor(/listening on (\S+)/);
  });
  afterAll(async () => {
    await app.stop();
    await database?.drop();
  });

  async function call(method: string, path: string, body?: string, type = 'application/json') {
    const response = await fetch(`${origin}/api${path}`, {
      method,
      body,
      headers: { 'content-type': type },
    });
    const text = await response.text();
    return {
      status: response.status,
      location: response.headers.get('location'),
      body: text.startsWith('{') ? JSON.parse(text) : text,
    };
  }

  it('our routes keep their own parsing, sizes and errors', async () => {
    const properties = { constructor: { prototype: 1 }, text: 'x'.repeat(1_500_000) };
    expect(
      await call('POST', '/products', JSON.stringify({ sku: 'A', name: 'a', properties })),
    ).toMatchObject({
      status: 201,
      location: '/api/products/A',
    });
    expect(
      (
        await call(
          'PATCH',
          '/products/A',
          '{"properties":{"text":null}}',
          'application/merge-patch+json',
        )
      ).body.properties,
    ).toEqual({ constructor: { prototype: 1 } });
    expect(
      await call('PUT', '/products/A', '{"name":"a","properties":{"n":9007199254740993}}'),
    ).toMatchObject(problem(422, 'invalid', '/properties/n'));
    expect(await call('POST', '/search', '{')).toMatchObject(problem(400, 'unreadable'));
    expect(
      (await call('POST', '/imports', 'sku,n\nB,1', 'application/x-www-form-urlencoded')).body
        .created,
    ).toBe(1);
    expect((await call('POST', '/exports', '{"format":"csv"}')).body).toContain('properties.n');
    expect((await call('DELETE', '/products/B')).status).toBe(204);
  });

  it('its global pipes leave our bodies as they were sent', async () => {
    expect((await call('PUT', '/products/P', '{"name":" padded "}')).body.name).toBe(' padded ');
  });

  it('its routes keep its pipe and its filter, and can use the services', async () => {
    expect(await call('POST', '/notes', '{"properties":[]}')).toMatchObject({
      status: 418,
      body: { own: ['properties must be a JSON object'] },
    });
    expect((await call('POST', '/notes', '{"properties":{"a":1}}')).body).toMatchObject({
      total: 1,
      items: [{ properties: { a: 1 } }],
    });
    expect((await call('GET', '/nothing')).status).toBe(418);
  });
});
