import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { useCatalog } from './support/catalog.js';

const api = useCatalog({ keep: true, args: ['--demo'] });
const node = (...args: string[]) =>
  promisify(execFile)(process.execPath, args).then(
    ({ stdout }) => stdout,
    (error) => Promise.reject(new Error(error.stdout + error.stderr)),
  );

const PROGRAM = `
import createClient from 'openapi-fetch';
import type { SearchBody } from 'shelfmark';
import type { paths } from './api.js';
import type { CategoryProperties } from './categories.js';

const client = createClient<paths>({ baseUrl: process.argv[2] });
const car: CategoryProperties['cars'] = { brand: 'Audi', engine: { fuel: 'petrol' }, price: 1 };
// @ts-expect-error The parent category's schema holds too.
const overpriced: CategoryProperties['cars'] = { ...car, price: 'ask' };
// @ts-expect-error Only the fuels of the schema.
const steamer: CategoryProperties['cars'] = { ...car, engine: { fuel: 'steam' } };
const odd: CategoryProperties['1 "odd" */'] = { part: { size: 1 } };
// @ts-expect-error No such operator.
const misspelt: SearchBody = { where: { OR: [{ properties: { equal: 1 } }] } };

await client.PUT('/products/{sku}', { params: { path: { sku: 'A/8' } }, body: { name: 'A8', category: 'cars', properties: car } });
const { data } = await client.POST('/search', {
  body: { where: { AND: [{ NOT: { category: { under: 'books' } } }, { properties: { path: ['brand'], in: ['Audi'] } }] }, facets: { all: { field: 'category' } } },
});
// @ts-expect-error A list is needed.
const { error } = await client.POST('/search', { body: { where: { OR: [{ properties: { in: 1 } }] } } });
console.log(JSON.stringify([data?.items[0]?.sku, data?.total, error?.code]));
`;

it('a program typed by the OpenAPI document and by `shelfmark types` compiles and runs', async () => {
  const schema = {
    description: '*/',
    $defs: { part: { type: 'object', properties: { size: { type: 'number' } } } },
    properties: { part: { $ref: '#/$defs/part' } },
  };
  await api.ok('PUT', `/categories/${encodeURIComponent('1 "odd" */')}`, { schema });
  // Inside the project, so that its packages are found.
  mkdirSync('build', { recursive: true });
  const folder = mkdtempSync('build/client-');
  try {
    writeFileSync(join(folder, 'program.ts'), PROGRAM);
    writeFileSync(join(folder, 'openapi.json'), JSON.stringify(api.document));
    writeFileSync(join(folder, 'categories.ts'), (await api.cli(['types'])).stdout);
    writeFileSync(
      join(folder, 'tsconfig.json'),
      JSON.stringify({
        compilerOptions: { strict: true, skipLibCheck: true, module: 'nodenext', types: ['node'], rootDir: '.' },
      }),
    );
    await node(
      'node_modules/openapi-typescript/bin/cli.js',
      join(folder, 'openapi.json'),
      '-o',
      join(folder, 'api.ts'),
    );
    await node('node_modules/typescript/bin/tsc', '-p', folder);
    expect(JSON.parse(await node(join(folder, 'program.js'), api.origin))).toEqual(['A/8', 1, 'invalid']);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
