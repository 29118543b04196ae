// Installs the package into empty folders, from a tarball and from git (the last commit), and uses it there.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const scratch = mkdtempSync(join(tmpdir(), 'shelfmark-package-'));
const { PATH, HOME } = process.env;
const settingsOfNpm = Object.entries(process.env).filter(([name]) =>
  /^(npm_config_(registry|cache|cafile|userconfig)|node_extra|https?_proxy|no_proxy)/i.test(name),
);
const env = { PATH, HOME, ...Object.fromEntries(settingsOfNpm), PORT: '0' };
const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

async function check(name, source) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  run(
    cwd,
    'npm',
    'install',
    '--prefer-offline',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
    source,
  );
  const files = readdirSync(join(cwd, 'node_modules/shelfmark')).filter(
    (file) => file !== 'node_modules',
  );
  assert.deepEqual(files.sort(), [
    'LICENSE',
    'README.md',
    'dist',
    'package.json',
    'prisma',
    'prisma.config.ts',
  ]);

  // In a process group of its own, so that Ctrl-C can be sent as a terminal sends it.
  const server = spawn('npx', ['shelfmark', 'serve', '--demo'], {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(server, 'close');
  try {
    const origin = await new Promise((resolve, reject) => {
      server.stdout.on('data', (text) =>
        String(text).replace(/listening on (http:\/\/[\w.:]+)/, (_, found) => resolve(found)),
      );
      closed.then(() => reject(new Error('The server did not start.')));
    });
    writeFileSync(join(cwd, 'mugs.csv'), 'sku,name,price\nMUG,Enamel mug,12.5\n');
    assert.match(run(cwd, 'npx', 'shelfmark', 'import', 'mugs.csv'), /1 created/);
    assert.equal(
      (await (await fetch(`${origin}/products?q=enamel`)).json()).items[0].properties.price,
      12.5,
    );
    assert.match(run(cwd, 'npx', 'shelfmark', 'search', 'bicycle'), /Touring Bicycle/);
    for (const path of ['/', '/explorer/main.js', '/explorer/cytoscape.js', '/docs'])
      assert.equal((await fetch(origin + path)).status, 200, path);
    assert.match(
      run(
        cwd,
        'node',
        '-e',
        'import("shelfmark").then((all) => console.log(all.CatalogModule.name))',
      ),
      /CatalogModule/,
    );
  } finally {
    if (server.exitCode === null) process.kill(-server.pid, 'SIGINT');
    await closed;
  }
  console.log(`The package works when installed from ${name}.`);
}

try {
  run('.', 'npm', 'pack', '--loglevel=error', '--pack-destination', scratch);
  await check('tarball', join(scratch, readdirSync(scratch)[0]));
  // This one installs the development tools and builds, which takes minutes.
  if (!process.argv.includes('--tarball-only'))
    await check('git', `git+${pathToFileURL(process.cwd())}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
