import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Dice } from './catalog.js';
import { run, type Bench } from './load.js';
import { summarize, timed, type Result } from './measure.js';
import { outputOf } from './programs.js';
import type { Server } from './server.js';

const MAX_STOCK = 1e9;
/** Seeded by the clock, since a kept catalog already has the values of an earlier run. */
const dice = new Dice(Date.now() % 2 ** 31);

/** The products that are written to: about 50,000, spread evenly over the catalog. */
export interface Sample {
  /** Their ids are the multiples of this. */
  step: number;
  skus: string[];
}

export async function sampleOf(url: string, size: number): Promise<Sample> {
  const step = Math.floor(size / 50_000);
  const rows = await run(url, `SELECT sku FROM "Product" WHERE id % ${step} = 0 AND id <= ${size}`);
  if (rows.length !== Math.floor(size / step))
    throw new Error('The ids of the products have gaps.');
  return { step, skus: (rows as { sku: string }[]).map(({ sku }) => sku) };
}

export function patchAny(server: Server, { skus }: Sample): Promise<unknown> {
  const path = `/products/${dice.among(skus)}`;
  const patch = { properties: { stock: dice.between(1, MAX_STOCK) } };
  return server.call('PATCH', path, patch, 'application/merge-patch+json');
}

/** Updates a second, when `pgbench` makes the change of `patchAny` over 16 connections. */
export async function pgbenchRate(
  bench: Bench,
  url: string,
  { step, skus }: Sample,
  seconds: number,
): Promise<number> {
  const path = join(bench.folder, 'patch.sql');
  const script = [
    `\\set id ${step} * random(1, ${skus.length})`,
    `\\set stock random(1, ${MAX_STOCK})`,
    `UPDATE "Product" SET properties = properties || jsonb_build_object('stock', :stock::int)`,
    'WHERE id = :id;',
  ];
  await writeFile(path, script.join('\n'));
  const flags = ['--no-vacuum', '--protocol=prepared', '--client=16', `--time=${seconds}`];
  // Other users of the machine can read a command line, so the password stays out of it.
  const address = Object.assign(new URL(url), { password: '' }).href;
  const env = { PGPASSWORD: new URL(url).password };
  const output = await outputOf('pgbench', [...flags, `--file=${path}`, address], env);
  return Number(/^tps = ([\d.]+)/m.exec(output)?.[1]);
}

/** The p95 of `read` while 100 writes a second arrive, beside its p95 without them. */
export async function underWrites(
  work: string,
  seconds: number,
  read: () => Promise<unknown>,
  write: () => Promise<unknown>,
): Promise<Result> {
  async function p95Over(duration: number): Promise<number> {
    const times = [];
    const end = performance.now() + 1000 * duration;
    while (performance.now() < end) {
      times.push((await timed(read))[0]);
      await sleep(20);
    }
    return summarize(times).p95;
  }

  const quiet = await p95Over(seconds);
  const writes: Promise<unknown>[] = [];
  const failures: unknown[] = [];
  const start = performance.now();
  const writer = setInterval(() => {
    while (writes.length < (performance.now() - start) / 10)
      writes.push(write().catch((error: unknown) => failures.push(error)));
  }, 5);
  // The first writes open connections and run code that is not yet compiled.
  const busy = await p95Over(3)
    .then(() => p95Over(seconds))
    .finally(() => clearInterval(writer));
  await Promise.all(writes);
  if (failures.length > 0) throw failures[0];
  return { work, unit: 'ms', ours: { median: busy }, baseline: { median: quiet } };
}
