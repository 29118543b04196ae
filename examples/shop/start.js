// `npm run shop`: starts Shelfmark on the sample catalog, and serves the shop from another origin.
// The shop is only the files in public/ and three of the libraries', so any static host would do.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

const TYPES = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript' };
const LIBRARIES = {
  '/vendor/algoliasearch.js': 'algoliasearch/dist/lite/builds/browser.min.js',
  '/vendor/instantsearch.js': 'instantsearch.js/dist/instantsearch.production.min.js',
  '/vendor/reset.css': 'instantsearch.css/themes/reset-min.css',
};

const files = new Map([
  ...readdirSync(pathOf('public')).map((name) => [`/${name}`, pathOf(`public/${name}`)]),
  ...Object.entries(LIBRARIES).map(([url, file]) => [url, pathOf(`../../node_modules/${file}`)]),
]);

/** Gives the API's origin once it listens. This process ends when the API does. */
function startShelfmark(shopPort) {
  const origins = [`http://127.0.0.1:${shopPort}`, `http://localhost:${shopPort}`];
  const env = {
    // A database of its own, since the sample is loaded only into an empty catalog.
    DATA_DIR: pathOf('../../.data/shop'),
    LOG_LEVEL: 'warn',
    ...process.env,
  };
  // Without API_KEYS, even a public storefront answers only the pages that are named here.
  if (!env.API_KEYS) env.CORS_ORIGINS = [...origins, env.CORS_ORIGINS].filter(Boolean).join();
  const server = spawn(process.execPath, [pathOf('../../dist/main.js'), 'serve', '--demo'], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  server.on('close', (code) => process.exit(code ?? 1));
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => server.kill(signal));
  }
  return new Promise((resolve) => {
    createInterface(server.stdout).on('line', (line) => {
      console.log(line);
      const [, origin] = /listening on (http:\S+)/.exec(line) ?? [];
      if (origin) resolve(origin);
    });
  });
}

/** The page's files, with the running API in place of the one that config.js names. */
async function serveFile(request, response) {
  const [path] = request.url.split('?');
  const file = files.get(path === '/' ? '/index.html' : path);
  if (!file) return response.writeHead(404).end();
  let content = readFileSync(file, 'utf8');
  if (path === '/config.js') content = content.replace('http://127.0.0.1:3000', await apiOrigin);
  response.writeHead(200, { 'Content-Type': `${TYPES[extname(file)]}; charset=utf-8` });
  response.end(content);
}

const shop = createServer(serveFile).listen(Number(process.env.SHOP_PORT ?? 3001), '127.0.0.1');
await once(shop, 'listening').catch((error) => {
  console.error(`Cannot serve the shop (${error.message}). Set another SHOP_PORT.`);
  process.exit(1);
});
const { port } = shop.address();
const apiOrigin = startShelfmark(port);
await apiOrigin;
console.log(`\nThe shop is open at http://127.0.0.1:${port}`);
