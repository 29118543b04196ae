import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { constants, cpus, tmpdir, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { EmbeddedDatabase } from '../src/database/embedded/embedded-database.js';
import { capacity } from './capacity.js';
import { measureEdits } from './edits.js';
import { load, run, type Bench } from './load.js';
import type { Result } from './measure.js';
import { stopAll } from './programs.js';
import { reportRelevance } from './relevance.js';
import { drawChart, isCharted, tableHead, tableRow } from './report.js';
import { Server } from './server.js';
import { measureShop, SHOP_WORKLOADS } from './shop-workloads.js';
import { Sphinx } from './sphinx.js';
import { WORKLOADS } from './workloads.js';

/** A catalog with its workloads, and what Shelfmark is compared with on it. */
interface Comparison {
  catalog: string;
  peer: string | undefined;
  workloads: string[];
  /** Added to the name of the chart's file. */
  chartSuffix: string;
  measure(bench: Bench): AsyncGenerator<Result>;
}

const COMPARISONS: Comparison[] = [
  {
    catalog: 'products',
    peer: 'Plain Nest and Prisma',
    workloads: [...Object.keys(WORKLOADS), 'W7', 'capacity'].sort(),
    chartSuffix: '',
    measure: measureCatalog,
  },
  {
    catalog: 'products, edited',
    peer: undefined,
    workloads: ['W10'],
    chartSuffix: '-edits',
    measure: measureEdits,
  },
  {
    catalog: 'products of a shop',
    peer: Sphinx.isInstalled() ? 'Sphinx' : undefined,
    workloads: SHOP_WORKLOADS,
    chartSuffix: '-sphinx',
    measure: measureShop,
  },
];
const ALL = COMPARISONS.flatMap(({ workloads }) => workloads);

const { values: flags } = parseArgs({
  options: {
    sizes: { type: 'string', default: '100000,1000000' },
    only: { type: 'string', default: ALL.join() },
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
const unknown = chosen.find((work) => !ALL.includes(work));
if (unknown !== undefined)
  throw new Error(`--only names "${unknown}", which is not one of ${ALL.join(', ')}.`);

const folder = await mkdtemp(join(tmpdir(), 'shelfmark-bench-'));
const dataFolder = resolve(flags.keep ?? join(folder, 'data'));
const postgres = await EmbeddedDatabase.open(dataFolder);
const urlOf = (name: string): string =>
  Object.assign(new URL(postgres.url), { pathname: name }).href;

let cleaning: Promise<void> | undefined;

/** A signal makes the run fail too, and so this is called twice. */
function cleanUp(): Promise<void> {
  cleaning ??= stopAll()
    .then(() => postgres.close())
    .then(() => rm(folder, { recursive: true }));
  return cleaning;
}
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
  process.on(signal, () => {
    void cleanUp().finally(() => process.exit(128 + constants.signals[signal]));
  });

async function createDatabase(name: string): Promise<string> {
  await run(postgres.url, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
  await run(postgres.url, `CREATE DATABASE ${name}`);
  return urlOf(name);
}

async function* measureCatalog(bench: Bench): AsyncGenerator<Result> {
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

async function report(comparison: Comparison, size: number): Promise<void> {
  const { catalog, peer, workloads, chartSuffix } = comparison;
  const own = chosen.filter((work) => workloads.includes(work));
  if (own.length === 0) return;

  console.log(`\n### ${size.toLocaleString('en-US')} ${catalog}\n\n${tableHead(peer)}`);
  const bench = { size, chosen: own, folder, dataFolder, urlOf, createDatabase };
  const results: Result[] = [];
  for await (const result of comparison.measure(bench)) {
    results.push(result);
    console.log(tableRow(result, peer));
  }
  if (flags.chart && results.some(isCharted)) {
    const path = flags.chart.replace(/(\.svg)?$/, `${chartSuffix}$1`);
    await writeFile(path, drawChart(size, results, peer));
  }
}

try {
  const [{ server_version: version }] = (await run(postgres.url, 'SHOW server_version')) as [
    { server_version: string },
  ];
  console.log(
    `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, ` +
      `Node ${process.version}, PostgreSQL ${version}`,
  );
  console.log('The targets are set for 1,000,000 products.');
  for (const size of sizes) for (const comparison of COMPARISONS) await report(comparison, size);
} finally {
  await cleanUp();
}
