// Usage: node run-bundle.cjs BUNDLE [arguments of shelfmark]. See bundle.js.
/* eslint-disable @typescript-eslint/no-require-imports -- The bundle needs CommonJS's require. */
/* global process, require, module */
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const v8 = require('node:v8');
const { Script } = require('node:vm');

const [bundle] = process.argv.splice(2, 1);
const cacheFile = `${bundle}.cache`;
const hasCache = existsSync(cacheFile);

const source = `(function (require, module) {'use strict';${readFileSync(bundle, 'utf8')}\n})`;
const script = new Script(source, {
  // Not the real path: for each of its errors, Prisma reads the whole file that the stack names.
  filename: 'shelfmark-bundle',
  cachedData: hasCache ? readFileSync(cacheFile) : undefined,
});

if (!hasCache) {
  // V8 refuses a cache that was made under other flags than those that a process starts with.
  v8.setFlagsFromString = () => undefined;
  // By then it also holds the functions that were compiled on their first call.
  process.on('exit', () => writeFileSync(cacheFile, script.createCachedData()));
}
script.runInThisContext()(require, module);
