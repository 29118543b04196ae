// Installs and builds whatever is missing or out of date, so that a fresh clone needs one command.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';

function run(command) {
  const { status } = spawnSync(command, {
    shell: true,
    stdio: ['ignore', process.stderr, process.stderr],
  });
  if (status !== 0) process.exit(status ?? 1);
}

function fingerprint(files) {
  const hash = createHash('sha256');
  for (const file of files) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

function whenChanged(stamp, inputs, step) {
  const current = fingerprint(inputs.filter(existsSync));
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === current) return;
  step();
  writeFileSync(stamp, current);
}

const sources = () =>
  readdirSync('src', { recursive: true })
    .map((name) => join('src', name))
    .filter((file) => statSync(file).isFile() && !file.endsWith('.spec.ts'))
    .sort();

const modifiedAt = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// npm writes its own record of the tree last, so an older one means that the lock file has moved on.
const installed = modifiedAt('node_modules/.package-lock.json') >= modifiedAt('package-lock.json');
const npmIsInstalling = process.env.npm_lifecycle_event === 'prepare';
// An install without the development tools can only use what is already built.
if (npmIsInstalling && !existsSync('node_modules/typescript') && existsSync('dist')) process.exit();
if (!npmIsInstalling && !(installed && existsSync('node_modules/typescript'))) {
  run('npm ci --include=dev --no-audit --no-fund');
}

whenChanged('src/database/generated/.stamp', ['prisma/schema.prisma', 'package-lock.json'], () => {
  run('node node_modules/prisma/build/index.js generate --no-hints');
});

const distInputs = [
  ...sources(),
  'tsconfig.json',
  'package-lock.json',
  'scripts/build-explorer.mjs',
];
whenChanged('dist/.stamp', distInputs, () => {
  rmSync('dist', { recursive: true, force: true });
  run('node node_modules/typescript/bin/tsc');
  run('node scripts/build-explorer.mjs');
  chmodSync('dist/main.js', 0o755);
});
