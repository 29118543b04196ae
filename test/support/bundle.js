// Node spends most of a server's start on finding, reading and compiling its many modules, and the
// tests start a great many processes. So they run the built program as one file, with V8's
// code cache, which Node 20 cannot keep for ES modules. `run-bundle.cjs` starts that file.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const MAIN = resolve('dist/main.js');
const RUN_BUNDLE = resolve('test/support/run-bundle.cjs');

/** Nest looks for these, and does without them. */
const NOT_INSTALLED = [
  '@nestjs/microservices',
  '@nestjs/websockets',
  '@fastify/view',
  '@fastify/multipart',
];
const LARGE_AND_RARELY_USED = ['json-schema-to-typescript'];

/** Modules find other files relative to themselves, so each keeps the location that it had. */
function pinLocation(source, path) {
  return source
    .replaceAll('import.meta.url', JSON.stringify(pathToFileURL(path)))
    .replace(/(?<![\w.'"]|(?:const|let|var) )__dirname\b/g, JSON.stringify(dirname(path)));
}

/** A script has no top-level `await`, so all but the imports goes into a function. */
function wrapInAsyncFunction(source) {
  const lines = source.split('\n').filter((line) => !line.startsWith('#!'));
  const imports = lines.filter((line) => line.startsWith('import '));
  const body = lines.filter((line) => !line.startsWith('import '));
  return [...imports, '(async () => {', ...body, '})();'].join('\n');
}

const adaptModules = {
  name: 'adapt-modules',
  setup(bundler) {
    bundler.onLoad({ filter: /\.[cm]?js$/ }, async ({ path }) => {
      const source = pinLocation(await readFile(path, 'utf8'), path);
      return { contents: path === MAIN ? wrapInAsyncFunction(source) : source };
    });
  },
};

export async function writeBundle(outfile) {
  await build({
    entryPoints: [MAIN],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'cjs',
    supported: { 'dynamic-import': false },
    // The OpenAPI document takes its names from classes.
    keepNames: true,
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'none',
    external: [...NOT_INSTALLED, ...LARGE_AND_RARELY_USED],
    plugins: [adaptModules],
    logLevel: 'error',
  });
}

/** Runs a server once, on an empty database. The first run of a bundle writes its code cache. */
export async function fillCodeCache(bundle, databaseUrl) {
  const server = spawn(process.execPath, [RUN_BUNDLE, bundle, 'serve', '--demo'], {
    cwd: dirname(bundle),
    env: { SystemRoot: process.env.SystemRoot, DATABASE_URL: databaseUrl, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  server.stdout.on('data', (text) => {
    if (String(text).includes('listening on')) server.kill();
  });
  const [code] = await once(server, 'close');
  if (code) throw new Error('The bundled server did not start. Its message is above.');
}
