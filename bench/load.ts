import { strictEqual } from 'node:assert';
import { createReadStream, createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { copyLine } from '../src/database/copy-text.js';
import { connect } from '../src/database/connection.js';
import { CATEGORIES, products, relationships, type BenchProduct } from './catalog.js';
import { timed, type Result } from './measure.js';
import { Server } from './server.js';
import { shopProducts, STOREFRONT } from './shop-catalog.js';

export interface Bench {
  size: number;
  /** The names of the workloads to run. */
  chosen: string[];
  /** Removed after the run. */
  folder: string;
  /** Stays with `--keep`. */
  dataFolder: string;
  urlOf(name: string): string;
  /** The URL of a new, empty database. */
  createDatabase(name: string): Promise<string>;
}

const CSV_PATHS = `brand color material price rating inStock gtin tags
  dimensions.widthCm dimensions.heightCm dimensions.weightKg size fit
  specs.memoryGb specs.screenInch specs.wifi drawers publicationYear authors
  engine.fuel engine.numberOfCylinders`.split(/\s+/);

export const CSV_HEADER = `sku,name,category,${CSV_PATHS.join(',')}\n`;

export function csvLine({ sku, name, category, properties }: BenchProduct): string {
  const cells = CSV_PATHS.map((path) => {
    const value =
      path
        .split('.')
        .reduce<unknown>(
          (inner, key) => (inner as Record<string, unknown> | null)?.[key],
          properties,
        ) ?? '';
    return typeof value === 'string'
      ? value
      : JSON.stringify(value).replace(/^\[.*/, (json) => `"${json.replaceAll('"', '""')}"`);
  });
  return `${[sku, name, category, ...cells].join(',')}\n`;
}

const jsonLine = (row: object): string => `${JSON.stringify(row)}\n`;

export async function writeRows<Row>(
  path: string,
  rows: Iterable<Row>,
  toLine: (row: Row) => string,
  header = '',
): Promise<string> {
  function* blocks(): Generator<string> {
    let block = header;
    for (const row of rows) {
      block += toLine(row);
      if (block.length < 100_000) continue;
      yield block;
      block = '';
    }
    yield block;
  }
  await pipeline(Readable.from(blocks()), createWriteStream(path));
  return path;
}

async function prepare(url: string): Promise<Server> {
  const server = await Server.shelfmark({ DATABASE_URL: url });
  await server.call('POST', '/imports?kind=categories', CATEGORIES);
  await server.call('PUT', '/relationship-types/ACCESSORY', { acyclic: false });
  await run(url, 'CHECKPOINT');
  return server;
}

export async function run(url: string, statement: string): Promise<object[]> {
  const client = await connect(url);
  return (await client.query<object>(statement).finally(() => client.end())).rows;
}

/**
 * Imports one file into a server that has done nothing else. Gives rows a second, and the server's
 * peak memory.
 */
async function importFile(
  url: string,
  path: string,
  expected?: number,
): Promise<[rate: number, peakMb: number]> {
  const server = await prepare(url);
  const [time, { created = 0 }] = await timed(() =>
    server.call('POST', '/imports', createReadStream(path)),
  );
  strictEqual(created, expected ?? created);
  const peak = server.peakMb();
  await server.stop();
  // Otherwise autovacuum would run during the next measurement.
  await run(url, 'VACUUM ANALYZE');
  return [(1000 * created) / time, peak];
}

/** Into the database `scratch`, where it stays. */
export async function importCsv(bench: Bench): Promise<[rate: number, peakMb: number]> {
  const path = await writeRows(
    join(bench.folder, 'rows'),
    products(bench.size),
    csvLine,
    CSV_HEADER,
  );
  return importFile(await bench.createDatabase('scratch'), path, bench.size);
}

async function copyRate(bench: Bench): Promise<number> {
  const toLine = ({ sku, name, category, properties }: BenchProduct): string =>
    copyLine([sku, name, category, properties && JSON.stringify(properties)]);
  const path = await writeRows(join(bench.folder, 'rows'), products(bench.size), toLine);
  const url = await bench.createDatabase('scratch');
  await (await prepare(url)).stop();
  const client = await connect(url);
  const [time] = await timed(() =>
    pipeline(
      createReadStream(path),
      client.query(copyFrom('COPY "Product" (sku, name, category, properties) FROM STDIN')),
    ),
  );
  await client.end();
  return (1000 * bench.size) / time;
}

/**
 * Fills the database at `url` through the API. With `compare`, that is W7: COPY and CSV are timed
 * beside it.
 */
export async function* load(bench: Bench, url: string, compare: boolean): AsyncGenerator<Result> {
  const { size } = bench;
  const path = join(bench.folder, 'rows');
  const baseline = compare ? { median: await copyRate(bench) } : undefined;
  function* results(work: string, [rate, peak]: [number, number]): Generator<Result> {
    yield { work, unit: '/s', ours: { median: rate }, baseline };
    yield { work: `${work}, peak memory`, unit: 'MB', ours: { median: peak } };
  }
  if (compare) {
    yield* results('W7 import CSV', await importCsv(bench));
    await bench.createDatabase('scratch');
  }
  yield* results(
    'W7 import JSON Lines',
    await importFile(url, await writeRows(path, products(size), jsonLine), size),
  );
  const [rate] = await importFile(url, await writeRows(path, relationships(size), jsonLine));
  yield { work: 'W8 import the edges', unit: '/s', ours: { median: rate } };
}

/** The storefront comes last, so a database that has one is complete. */
export async function loadShop({ folder, size }: Bench, url: string): Promise<void> {
  await importFile(url, await writeRows(join(folder, 'rows'), shopProducts(size), jsonLine), size);
  const server = await prepare(url);
  await server.call('PUT', '/storefronts/shop', STOREFRONT).finally(() => server.stop());
}
