import fc from 'fast-check';
import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';
import { until } from './support/processes.js';
import { scaled, SEED } from './support/seed.js';

const api = useCatalog({ env: { COLUMN_CACHE_MB: '64' } });
const undo = (id: string, body = {}) => api.post(`/changesets/${id}/undo`, body);
const latest = async (query = '') => (await api.ok('GET', `/changesets?take=1${query}`)).items[0];
const saying = (text: string) => ({ body: { detail: expect.stringContaining(text) } });

/** As text, so that the two kinds of null differ. */
const state = async () => ({
  products: await api.sql(`
    SELECT id, sku, name, description, category, parent, collections, media, properties::text, "createdAt"
    FROM "Product" ORDER BY id`),
  edges: await api.sql(
    'SELECT "sourceId", type, "targetId", properties::text FROM "Relationship" ORDER BY 1, 2, 3',
  ),
});

it('undoes any series of changes in reverse, and each preview is what then happens', async () => {
  const sku = fc.constantFrom(...'ABCDEF');
  const properties = fc.constantFrom(null, {}, { n: 1 }, { n: null }, { n: 2, size: { w: [1] } });
  const row = fc.record({ sku, name: sku, parent: fc.option(sku, { freq: 2 }), properties });
  const stored = fc.constantFrom('NULL', `'null'`, `'{"n": 1.50}'`);

  /** Runs it dry first, and holds the preview to the changeset of the real run. */
  async function previewed(send: (dryRun: boolean) => Promise<{ status: number; body }>) {
    const [dry, real] = [await send(true), await send(false)];
    expect(dry.status).toBe(real.status);
    if (real.status !== 200) return real;
    const { changeset } = real.body;
    const { items = [], relationships } = changeset
      ? await api.ok('GET', `/changesets/${changeset}`)
      : {};
    expect(dry.body.preview.products).toEqual(items);
    expect(dry.body.preview.relationships).toBe(relationships);
    return real;
  }
  const bulk = (verb: string, body: object) =>
    previewed((dryRun) => api.post(`/bulk/${verb}`, { ...body, dryRun }));
  const inSql = (text: string) => api.sql(text).catch(() => undefined);
  const WRITES = {
    put: (one) => api.put(`/products/${one.sku}`, one),
    rename: ([from, to]) => api.patch(`/products/${from}`, { sku: to }),
    remove: (one) => api.delete(`/products/${one}?cascade=true`),
    link: ([source, target, value]) =>
      api.post('/imports', [{ source, type: 'FITS', target, properties: value }]),
    import: ([rows, query]) =>
      previewed((dry) => api.post(`/imports?${query}&dryRun=${dry}`, rows)),
    update: ([skus, value]) =>
      bulk('update', { where: { sku: { in: skus } }, merge: { properties: value } }),
    delete: (skus) => bulk('delete', { where: { sku: { in: skus } }, cascade: true }),
    nulls: (value) =>
      inSql(
        `UPDATE "Product" SET properties = ${value} WHERE id % 2 = 0; UPDATE "Relationship" SET properties = ${value}`,
      ),
    swap: ([a, b]) =>
      inSql(
        [
          [a, 'X'],
          [b, a],
          ['X', b],
        ]
          .map(([from, to]) => `UPDATE "Product" SET sku = '${to}' WHERE sku = '${from}'`)
          .join(';'),
      ),
    replace: (one) =>
      inSql(`DELETE FROM "Relationship"; UPDATE "Product" SET parent = NULL WHERE parent = '${one}';
        DELETE FROM "Product" WHERE sku = '${one}'; INSERT INTO "Product" (sku, name) VALUES ('${one}', 'New')`),
    unlink: ([source, target]) => api.delete(`/products/${source}/relationships/FITS/${target}`),
    invert: ([child, dropped]) =>
      inSql(`CREATE TEMPORARY TABLE pair ON COMMIT DROP AS SELECT sku, parent FROM "Product" WHERE sku = '${child}';
        UPDATE "Product" SET parent = NULL WHERE sku = '${child}' OR parent = '${dropped}';
        UPDATE "Product" SET parent = '${child}' WHERE sku = (SELECT parent FROM pair);
        DELETE FROM "Relationship"; DELETE FROM "Product" WHERE sku = '${dropped}'`),
    turn: () => inSql('UPDATE "Relationship" SET "sourceId" = "targetId", "targetId" = "sourceId"'),
    savepoint: (one) =>
      inSql(`BEGIN; SAVEPOINT first; UPDATE "Product" SET name = 'Lost'; ROLLBACK TO first;
        UPDATE "Product" SET name = name || '!' WHERE sku = '${one}'; COMMIT`),
    truncate: () => inSql('TRUNCATE "Product" CASCADE'),
  };
  const skus = fc.uniqueArray(sku, { minLength: 1 });
  const rows = fc.uniqueArray(row, { minLength: 1, selector: (one) => one.sku });
  const operands = {
    put: row,
    rename: fc.tuple(sku, sku),
    remove: sku,
    link: fc.tuple(sku, sku, properties),
    import: fc.tuple(
      rows,
      fc.constantFrom('prune=all', 'prune=variants', 'mode=replace&onError=skip'),
    ),
    update: fc.tuple(skus, properties),
    delete: skus,
    nulls: stored,
    swap: fc.tuple(sku, sku),
    replace: sku,
    unlink: fc.constantFrom(['A', 'D'], ['C', 'E']),
    invert: fc.tuple(sku, sku),
    turn: fc.constant(0),
    savepoint: sku,
    truncate: fc.constant(0),
  };
  const write = fc.oneof(
    ...Object.entries(operands).map(([kind, operand]) =>
      fc.tuple(fc.constant(kind), operand as fc.Arbitrary<unknown>),
    ),
  );

  const undoesAll = fc.asyncProperty(
    fc.array(write, { minLength: 5, maxLength: 8 }),
    async (writes) => {
      await api.empty();
      await api.import('sku,name,parent\nA,a,\nB,b,A\nC,c,B\nD,d,\nE,e,D');
      await api.import('source,type,target\nA,FITS,D\nC,FITS,E');
      const done = [];
      for (const [kind, operand] of writes) {
        const [before, { id: earlier }] = [await state(), await latest()];
        await WRITES[kind](operand);
        const { id } = await latest();
        if (id !== earlier) done.unshift({ id, before });
      }
      for (const { id, before } of done) {
        const answer = await previewed((dryRun) => undo(id, { dryRun }));
        expect(answer).toMatchObject({ status: 200, body: { skipped: 0 } });
        expect(await state()).toEqual(before);
      }
    },
  );
  await fc.assert(undoesAll, { seed: SEED, numRuns: scaled(8), endOnFailure: true });
}, 600_000);

describe('with a cap in two sizes', () => {
  let imported: string;
  beforeEach(async () => {
    const file =
      'sku,name,parent,category,price\nCAP,Cap,,hats,\nS,Small cap,CAP,hats,9\nL,Large cap,CAP,hats,11';
    ({ changeset: imported } = await api.import(file));
  });

  it('a dry run shows old and new values, and counts them', async () => {
    const { preview, changeset } = await api.import('sku,price\nS,10\nL,12', 'dryRun=true');
    expect(changeset).toBeUndefined();
    expect(preview.pointers).toEqual([{ pointer: '/properties/price', count: 2 }]);
    const diff = [{ pointer: '/properties/price', from: 9, to: 10 }];
    expect(preview.products[0]).toEqual({ sku: 'S', change: 'updated', diff });
    expect((await latest()).id).toBe(imported);
  });

  it('a deleted style returns with its id and history, in the feed and on every engine', async () => {
    const search = { orderBy: { path: ['price'] }, explain: true };
    await until(async () => (await api.search(search)).plan.engine === 'columns');
    const before = await api.product('S');
    await api.delete('/products/CAP?cascade=true');
    expect(await api.skus({ q: 'cap', match: 'best' })).toEqual([]);
    const { next } = await api.ok('GET', '/changes?after=now');

    const { id, ...summary } = await latest('&sku=S');
    expect(summary).toMatchObject({ created: 0, updated: 0, deleted: 3 });
    expect((await undo(id)).body).toMatchObject({
      count: 3,
      skipped: 0,
      changeset: expect.any(String),
    });
    expect(await api.product('S')).toEqual({
      ...before,
      version: 2,
      updatedAt: expect.any(String),
    });
    expect(await api.all('/products/S/versions')).toHaveLength(2);
    expect((await api.ok('GET', `/changes?after=${next}`)).items).toHaveLength(3);
    expect(await api.search(search)).toMatchObject({ total: 3, plan: { engine: 'columns' } });
    expect(await api.skus({ q: 'smal', match: 'best' })).toEqual(['S']);
  });

  it('a later change is never overwritten, and holds up its parent too', async () => {
    await api.merge('S', { name: 'Mine' });
    expect(await undo(imported)).toMatchObject({ status: 409, body: { skus: ['CAP', 'S'] } });
    expect((await undo(imported, { onConflict: 'skip' })).body).toMatchObject({
      count: 1,
      skipped: 2,
    });
    expect(await api.skus()).toEqual(['CAP', 'S']);
  });

  it.each([
    ['a SKU', `INSERT INTO "Product" (sku, name) VALUES ('S', 'Other')`, 409, 'SKU "S"'],
    ['a category', 'DELETE FROM "Category"', 409, '"hats", which is gone'],
    [
      'a schema',
      `UPDATE "Category" SET schema = '{"properties": {"price": {"maximum": 10}}}'`,
      422,
      '/price',
    ],
  ])('names %s that stands in the way', async (_, statement, status, text) => {
    await api.delete('/products/CAP?cascade=true');
    const { id } = await latest();
    await api.sql(statement);
    const before = await state();
    expect(await undo(id)).toMatchObject({ status, ...saying(text) });
    expect(await state()).toEqual(before);
  });

  it('takes only the given SKUs, and refuses one that is not among its products', async () => {
    const { changeset } = await api.import('sku,price\nS,1\nL,2');
    expect(await undo(changeset, { skus: ['L', 'CAP'] })).toMatchObject(
      problem(422, 'invalid', '/skus/1'),
    );
    await undo(changeset, { skus: ['L'] });
    expect(await api.matching({ path: ['price'], in: [1, 11] })).toEqual(['S', 'L']);
  });

  it('a parent and a variant that changed places get their old ones back', async () => {
    await api.merge('L', { parent: 'S' });
    const before = await state();
    await api.sql(`UPDATE "Product" SET parent = NULL; DELETE FROM "Product" WHERE sku = 'CAP';
      UPDATE "Product" SET parent = 'L' WHERE sku = 'S'`);
    expect((await undo((await latest()).id)).status).toBe(200);
    expect(await state()).toEqual(before);
  });

  it('products that return one after the other get the edge between them', async () => {
    await api.put('/products/S/relationships/FITS/L');
    const before = await state();
    const id = (await api.delete('/products/CAP?cascade=true')).headers.get('changeset');
    await undo(id, { skus: ['CAP', 'S'] });
    expect((await undo(id, { onConflict: 'skip' })).body).toMatchObject({ count: 1, skipped: 2 });
    expect(await state()).toEqual(before);
  });

  it('swaps unique values back, but takes none that another product has since', async () => {
    await api.ok('PUT', '/indexes/price', { path: ['price'], unique: true });
    const setPrice = (sku: string, price: number) =>
      `UPDATE "Product" SET properties = '{"price": ${price}}' WHERE sku = '${sku}';`;
    const before = await state();
    await api.sql(setPrice('S', 0) + setPrice('L', 9) + setPrice('S', 11));
    expect((await undo((await latest()).id)).status).toBe(200);
    expect(await state()).toEqual(before);

    const { changeset } = await api.import('sku,price\nS,1');
    await api.sql(setPrice('L', 9));
    expect(await undo(changeset)).toMatchObject(problem(409, 'duplicate_value'));
    await api.delete('/indexes/price');
  });

  it('every single write names its changeset, as the OpenAPI document says', async () => {
    const { paths } = await api.ok('GET', '/openapi.json');
    const edge = '/products/{sku}/relationships/{type}/{target}';
    const writes: [string, string, object?][] = [
      ['POST', '/products', { sku: 'N', name: 'New' }],
      ['PUT', '/products/{sku}', { name: 'Put' }],
      ['PATCH', '/products/{sku}', { name: 'Patched' }],
      ['PUT', edge],
      ['DELETE', edge],
      ['DELETE', '/products/{sku}'],
    ];
    for (const [method, route, body] of writes) {
      const url = route.replace('{sku}', 'N').replace('{type}', 'FITS').replace('{target}', 'S');
      const { status, headers } = await api.request(method, url, body);
      expect(headers.get('changeset')).toBe((await latest()).id);
      const documented = paths[route][method.toLowerCase()].responses[status];
      expect(documented.headers).toHaveProperty('Changeset');
    }
  });

  it('ten undos at once undo it once', async () => {
    const answers = await Promise.all(Array.from({ length: 10 }, () => undo(imported)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(9).fill(409)]);
  });

  it('is 410 when it is too old or its ids were used again, and 404 if it never was', async () => {
    const { id } = await api.product('L');
    await api.delete('/products/L');
    const deletion = await latest();
    await api.sql(`INSERT INTO "Product" (id, sku, name) VALUES (${id}, 'OTHER', 'Other')`);
    expect(await undo(deletion.id)).toMatchObject(problem(410, 'changeset_gone'));
    const { id: old } = await latest();
    await api.sql(`UPDATE "Changeset" SET at = now() - interval '31 days' WHERE id = ${old}`);
    expect(await undo(old)).toMatchObject(problem(410, 'changeset_gone'));
    for (const unknown of ['99999999', 'x']) expect((await undo(unknown)).status).toBe(404);
  });
});

it('patches that arrive together each get a changeset of their own', async () => {
  const skus = Array.from({ length: 10 }, (_, n) => `P${n}`);
  await api.import(skus.map((sku) => ({ sku, name: 'Old' })));
  const answers = await Promise.all(skus.map((sku) => api.merge(sku, { name: 'New' })));
  expect((await undo(answers[7].headers.get('changeset'))).body.count).toBe(1);
  expect(await api.skus({ where: { name: 'Old' } })).toEqual(['P7']);
  expect((await api.merge('P0', { name: 'New' })).headers.has('changeset')).toBe(false);
});
