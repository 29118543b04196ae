import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { EmbeddedDatabase } from '../src/database/embedded/embedded-database.js';
import { capacity } from './capacity.js';
import { load, run, type Bench } from './load.js';
import type { Result } from './measure.js';
import { reportRelevance } from './relevance.js';
import { drawChart, TABLE_HEAD, tableRow } from './report.js';
import { Server } from './server.js';
import { WORKLOADS } from './workloads.js';

const { values: flags } = parseArgs({
  options: {
    sizes: { type: 'string', default: '100000,1000000' },
    only: { type: 'string', default: 'W1,W2,W3,W4,W5,W6,W7,W8,W9,capacity' },
    keep: { type: 'string' },
    chart: { type: 'string' },
    relevance: { type: 'string', multiple: true },
  },
});
if (flags.relevance) {
  await reportRelevance(flags.relevance);
  process.exit(0);
}

const sizes = flags.sizes.split(',').map(Number);
if (!sizes.every((size) => size >= 60_000))
  throw new Error('--sizes must be numbers of 60000 or more, to hold the assembly.');
const chosen = flags.only.split(',');

const folder = await mkdtemp(join(tmpdir(), 'shelfmark-bench-'));
const postgres = await EmbeddedDatabase.open(resolve(flags.keep ?? join(folder, 'data')));
const urlOf = (name: string): string =>
  Object.assign(new URL(postgres.url), { pathname: name }).href;

async function cleanUp(): Promise<void> {
  await postgres.close();
  await rm(folder, { recursive: true });
}
process.once('SIGINT', () => void cleanUp().finally(() => process.exit(130)));

async function createDatabase(name: string): Promise<string> {
  await run(postgres.url, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
  await run(postgres.url, `CREATE DATABASE ${name}`);
  return urlOf(name);
}

async function* measure(bench: Bench): AsyncGenerator<Result> {
  const name = `catalog_${bench.size}`;
  const url = urlOf(name);
  const isLoaded =
    (await run(url, 'SELECT FROM "Relationship" LIMIT 1').catch(() => [])).length > 0;
  if (!isLoaded || chosen.includes('W7'))
    yield* load(bench, await createDatabase(name), chosen.includes('W7'));

  const ours = await Server.shelfmark({ DATABASE_URL: url });
  const baseline = await Server.start(['build/bench/baseline.js'], { DATABASE_URL: url });
  try {
    for (const work of chosen)
      yield* WORKLOADS[work]?.({ size: bench.size, url, ours, baseline }) ?? [];
  } finally {
    await Promise.all([ours.stop(), baseline.stop()]);
  }
  if (chosen.includes('capacity')) yield* capacity(url, bench.size);
}

try {
  const [{ server_version: version }] = (await run(postgres.url, 'SHOW server_version')) as [
    { server_version: string },
  ];
  console.log(
    `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, ` +
      `Node ${process.version}, PostgreSQL ${version}`,
  );
  for (const size of sizes) {
    console.log(`\n### ${size.toLocaleString('en-US')} products\n\n${TABLE_HEAD}`);
    const results: Result[] = [];
    for await (const result of measure({ size, folder, createDatabase })) {
      results.push(result);
      console.log(tableRow(result));
    }
    if (flags.chart) await writeFile(flags.chart, drawChart(size, results));
  }
} finally {
  await cleanUp();
}
