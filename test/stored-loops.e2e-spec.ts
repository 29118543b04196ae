import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';

// A walk that spins fills this heap, and ends the server, within moments.
const api = useCatalog({ env: { NODE_OPTIONS: '--max-old-space-size=256' } });

const TREES = [
  ['Category', 'code'],
  ['Collection', 'code'],
  ['Product', 'sku'],
];

describe.each(TREES)(
  'one statement that deletes a node of %s and inserts it again',
  (table, key) => {
    const insert = (rows: string) => `INSERT INTO "${table}" (${key}, name, parent) ${rows}`;
    const replaceA = (parent: string, more = '') =>
      api.sql(`
      WITH gone AS (DELETE FROM "${table}" WHERE ${key} = 'a' RETURNING ${key})
      ${insert(`SELECT ${key}, 'again', '${parent}' FROM gone ${more}`)}`);

    beforeEach(() =>
      api.sql(
        insert(`VALUES ('a', 'a', NULL), ('b', 'b', 'a'), ('c', 'c', 'b'), ('z', 'z', NULL)`),
      ),
    );

    it.each([
      ['itself', 'a', ''],
      ['its child', 'b', ''],
      ['its grandchild', 'c', ''],
      ['a new node below its child', 'n', `UNION ALL SELECT 'n', 'n', 'b'`],
    ])('cannot put it below %s', async (_, parent, more) => {
      await expect(replaceA(parent, more)).rejects.toMatchObject({ code: '23C01' });
    });

    it('can put it anywhere else', async () => {
      await replaceA('z');
      expect(await api.sql(`SELECT parent FROM "${table}" WHERE ${key} = 'a'`)).toEqual([
        { parent: 'z' },
      ]);
    });
  },
);

describe('a loop that was stored while the triggers were off', () => {
  beforeEach(async () => {
    const nodes = [{ code: 'a' }, { code: 'b', parent: 'a' }, { code: 'leaf', parent: 'b' }];
    await api.import(nodes, 'kind=categories');
    await api.import(nodes, 'kind=collections');
    await api.put('/categories/a', { schema: { required: ['n'] } });
    await api.import([
      { sku: 'a', category: 'leaf', collections: ['leaf'], n: 1 },
      { sku: 'b', parent: 'a' },
    ]);
    for (const [table, key] of TREES) {
      await api.sql(`
        ALTER TABLE "${table}" DISABLE TRIGGER keep_tree_on_update;
        UPDATE "${table}" SET parent = 'b' WHERE ${key} = 'a';
        ALTER TABLE "${table}" ENABLE TRIGGER keep_tree_on_update`);
    }
  });

  it('still has typed properties, whose types do not refer to each other', async () => {
    await api.sql(`UPDATE "Category" SET schema = NULL`);
    expect((await api.cli(['types'])).stdout).toContain('"leaf": Record<string, unknown>');
    await api.sql(`UPDATE "Category" SET schema = '{}' WHERE code = 'a'`);
    const { stdout } = await api.cli(['types']);
    expect(stdout).toContain('type AProperties = ASchema.Own;');
    expect(stdout).toContain('type BProperties = ASchema.Own;');
    expect(stdout).toContain('type LeafProperties = BProperties;');
  });

  it('can be read, written below, imported into and deleted', async () => {
    expect(await api.put('/products/c', { name: 'c', category: 'b' })).toMatchObject(
      problem(422, 'schema_violation', '/properties/n'),
    );
    expect(await api.import('sku,category,n\nc,leaf,2')).toMatchObject({ created: 1 });
    expect(await api.skus({ where: { category: { under: 'a' } } })).toEqual(['a', 'c']);
    expect(await api.skus({ where: { collection: { under: 'b' } } })).toEqual(['a']);
    expect(await api.all('/categories/b/violations')).toEqual([]);
    const below = [
      { sku: 'd', parent: 'b' },
      { sku: 'e', parent: 'd' },
    ];
    expect((await api.post('/imports', below)).status).toBeLessThan(500);
    await api.ok('DELETE', '/products/a?cascade=true');
    expect(await api.skus()).toEqual(['c']);
  });

  it('can be mended', async () => {
    await api.ok('PUT', '/categories/a', {});
    await api.ok('PUT', '/collections/a', {});
    expect((await api.patch('/products/a', { parent: null })).body.parent).toBeNull();
  });
});
