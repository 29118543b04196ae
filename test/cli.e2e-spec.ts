import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { useCatalog } from './support/catalog.js';
import { runCli, scratchFile, scratchFolder } from './support/processes.js';

const api = useCatalog();

it('imports several files as one, and exits 1 on a rejected row', async () => {
  const [good, bad] = [
    scratchFile('good.json', '[{"sku": "A", "parent": "B"}]'),
    scratchFile('bad.jsonl', '{"sku": "B"}\n5'),
  ];
  const aborted = await api.cli(['import', good, bad]);
  expect(aborted).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/bad\.jsonl, row 2.*\nNothing was stored/),
  });
  expect(await api.skus()).toEqual([]);
  const skipped = await api.cli(['import', good, bad, '--onError', 'skip', '--json']);
  expect([skipped.code, JSON.parse(skipped.stdout)]).toMatchObject([
    1,
    { created: 2, rejected: 1 },
  ]);
});

it('imports from standard input, and names a file that is not there', async () => {
  expect(await api.cli(['import', '-', '--dry-run'], { input: '{"sku": "A"}' })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1 created'),
  });
  expect(await api.cli(['import', 'none.json'])).toMatchObject({
    code: 1,
    stderr: 'Cannot read none.json: there is no such file.\n',
  });
});

it('searches by words or by a body', async () => {
  await api.import([
    { sku: 'A', name: 'Oak \u001b[31mdesk' },
    { sku: 'B', name: 'Oak chair' },
  ]);
  const { stdout } = await api.cli(['search', 'oak', '31m']);
  expect(stdout).toMatch(/A .*Oak {2}\[31mdesk[^]*1 of 1/);
  expect(
    JSON.parse((await api.cli(['search', '{"where": {"sku": "B"}}', '--json'])).stdout),
  ).toMatchObject({
    total: 1,
  });
  expect(await api.cli(['search', '{"take": -1}'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('/take'),
  });
});

describe('control and bidirectional characters', () => {
  const NAME = 'a\u009b31m\u202eb\u2066c\u200fd\u061ce\u007ff\u2028g';
  const UNSAFE = /[\u009b\u202e\u2066\u200f\u061c\u007f\u2028]/;

  it('are escaped in a table, and in JSON without changing it', async () => {
    await api.import([{ sku: 'A', name: NAME, properties: { [NAME]: NAME } }]);
    const body = JSON.stringify({ facets: { [NAME]: { path: [NAME] } }, explain: true });
    const table = await api.cli(['search', body]);
    expect(table.stdout).toContain('a\\u009b31m\\u202eb');
    expect(table.stdout).not.toMatch(UNSAFE);
    const json = await api.cli(['search', body, '--json']);
    expect(json.stdout).not.toMatch(UNSAFE);
    expect(JSON.parse(json.stdout).items).toEqual([await api.product('A')]);
  });

  it('are escaped in types', async () => {
    const schema = { description: NAME, properties: { [NAME]: { const: NAME } } };
    await api.ok('PUT', `/categories/${encodeURIComponent(NAME)}`, { schema });
    const { stdout, stderr } = await api.cli(['types']);
    expect(stdout).toContain('a\\u009b31m\\u202eb');
    expect(stdout + stderr).not.toMatch(UNSAFE);
  });

  it('are escaped in reports and errors', async () => {
    const file = scratchFile(`${NAME}.jsonl`, JSON.stringify({ sku: 'A', parent: NAME }));
    for (const args of [
      ['import', file],
      ['import', file, '--json'],
      ['import', NAME],
    ]) {
      const { stdout, stderr } = await api.cli(args);
      expect(stdout + stderr).toContain('a\\u009b31m\\u202eb');
      expect(stdout + stderr).not.toMatch(UNSAFE);
    }
  });
});

it.each([
  [{ PORT: 'eighty' }, 'PORT'],
  [{ DATABASE_URL: 'mysql://hunter2@db' }, 'DATABASE_URL'],
  [{ HOST: '0.0.0.0' }, 'HOST'],
  [{ API_KEYS: 'me:admin:hunter2' }, 'API_KEYS: key 1'],
  [{ CORS_ORIGINS: '*' }, 'CORS_ORIGINS'],
])('refuses to start with %j', async (env, setting) => {
  const { code, stderr } = await runCli(['serve'], env);
  expect([code, stderr]).toEqual([1, expect.stringMatching(`^${setting} must`)]);
  expect(stderr).not.toContain('hunter2');
});

it('says when its port is taken', async () => {
  const env = { DATABASE_URL: api.databaseUrl, PORT: new URL(api.origin).port };
  expect(await runCli(['serve'], env)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Set another PORT'),
  });
});

it('reads .env, and lets the environment overrule it', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, '.env'), `DATABASE_URL="${api.databaseUrl}"\nPORT=wrong\n`);
  expect((await runCli(['url'], { PORT: '1' }, { cwd })).stdout).toBe(`${api.databaseUrl}\n`);
});
