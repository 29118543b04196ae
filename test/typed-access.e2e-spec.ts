import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { useCatalog } from './support/catalog.js';
import { blocksOf } from './support/markdown.js';
import { spawnNode } from './support/processes.js';

const api = useCatalog({ keep: true, args: ['--demo'] });

const TYPE_CHECKS = `
import type { GraphService, ProductsService, SearchBody } from 'shelfmark';
import type { components } from './api.js';
import type { CategoryProperties } from './categories.js';

const car: CategoryProperties['cars'] = { brand: 'Audi', engine: { fuel: 'petrol' }, price: 1 };
// @ts-expect-error The parent category's schema holds too.
const overpriced: CategoryProperties['cars'] = { ...car, price: 'ask' };
// @ts-expect-error Only the fuels of the schema.
const steamer: CategoryProperties['cars'] = { ...car, engine: { fuel: 'steam' } };
const odd: CategoryProperties['1 "odd" */'] = { part: { size: 1 } };

const nested: components['schemas']['Where'] = { AND: [{ NOT: { properties: { some: { OR: [{ equals: 1 }] } } } }] };
// @ts-expect-error No such operator.
const generated: components['schemas']['Where'] = { OR: [{ properties: { equal: 1 } }] };
// @ts-expect-error No such operator.
const exported: SearchBody = { where: { OR: [{ properties: { equal: 1 } }] } };

declare const products: ProductsService, graph: GraphService, field: string;
declare const forwarded: unknown, record: Record<string, unknown>;
const sorted: SearchBody = { orderBy: { field }, select: { a: { field } } };
products.create({ name: 'a', media: [{ kind: 'image', url: 'u' }] });
products.create(forwarded);
products.patch('A', record);
products.jsonPatch('A', [{ op: 'remove', path: '/description' }]);
// @ts-expect-error No such field.
products.create({ name: 'a', colour: 'red' });
// @ts-expect-error A product needs a name.
products.create({ sku: 'A' });
// @ts-expect-error No such direction.
graph.traverse({ from: 'A', direction: 'up' });
`;

const compilerOptions = {
  strict: true,
  skipLibCheck: true,
  module: 'nodenext',
  types: ['node'],
  rootDir: '.',
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

let folder: string;
async function run(args: string[], env = {}) {
  const { code, stdout, stderr } = await spawnNode(args, env, folder).ended;
  if (code !== 0) throw new Error(stdout + stderr);
  return stdout;
}

// Compiles the manual's programs, inside the project so that its packages are found.
beforeAll(async () => {
  const schema = {
    description: '*/',
    $defs: { part: { type: 'object', properties: { size: { type: 'number' } } } },
    properties: { part: { $ref: '#/$defs/part' } },
  };
  await api.ok('PUT', `/categories/${encodeURIComponent('1 "odd" */')}`, { schema });
  mkdirSync('build', { recursive: true });
  folder = resolve(mkdtempSync('build/client-'));
  const examples = ['docs/typescript.md', 'docs/embedding.md']
    .flatMap(blocksOf)
    .filter(({ title }) => title);
  for (const [name, text] of [
    ...examples.map(({ title, text }) => [title, text]),
    ['checks.ts', TYPE_CHECKS],
    ['categories.ts', (await api.cli(['types'])).stdout],
    ['tsconfig.json', JSON.stringify({ compilerOptions })],
  ])
    writeFileSync(join(folder, name), text);
  await run([
    resolve('node_modules/openapi-typescript/bin/cli.js'),
    `${api.origin}/openapi.json`,
    '-o',
    'api.ts',
  ]);
  await run([resolve('node_modules/typescript/bin/tsc')]);
});
afterAll(() => rmSync(folder, { recursive: true }));

it('the generated client writes and searches', async () => {
  expect(await run(['client.js'], { CATALOG_URL: api.origin })).toBe('A/8\n');
});

it('an application injects the services', async () => {
  const app = spawnNode(['app.js'], { DATABASE_URL: api.databaseUrl, PORT: '0' }, folder);
  try {
    const [, origin] = await app.waitFor(/Listening on (\S+)/);
    // The application has a schema of its own, so its catalog starts empty.
    const body = 'sku,price\nA,9\nB,10\nC,2\n';
    expect((await fetch(`${origin}/imports`, { method: 'POST', body })).status).toBe(200);
    const { items } = await (await fetch(`${origin}/bargains`)).json();
    expect(items.map(({ sku }) => sku)).toEqual(['C', 'A']);
  } finally {
    await app.stop();
  }
});

it('a script imports, edits and exports through the services', async () => {
  writeFileSync(join(folder, 'prices.csv'), 'code,name,price\nTEA-1,Assam,4.5\n');
  const csv = await run(['prices.js'], { DATABASE_URL: api.databaseUrl });
  expect(csv).toMatch(/TEA-1,Assam,.*true,4\.5/);
});
