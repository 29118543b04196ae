import { strictEqual } from 'node:assert';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { products, type BenchProduct } from './catalog.js';
import { CSV_HEADER, csvLine, importCsv, run, writeRows, type Bench } from './load.js';
import { timed, type Result } from './measure.js';
import { Server, type Answer } from './server.js';

/** A tenth of the products is gone, and another tenth has lost its rating. */
function* nextWeek(size: number): Generator<BenchProduct> {
  let number = 0;
  for (const product of products(size)) {
    const place = number++ % 10;
    const properties =
      place === 1
        ? product.properties && { ...product.properties, rating: undefined }
        : product.properties;
    if (place !== 0) yield { ...product, properties };
  }
}

/** W10. Each step gets a server that has done nothing else, so that the peak memory is its own. */
export async function* measureEdits(bench: Bench): AsyncGenerator<Result> {
  const { size, folder } = bench;
  const [rate] = await importCsv(bench);
  yield { work: 'W10 first import', unit: 's', ours: { median: size / rate, isOnce: true } };
  const url = bench.urlOf('scratch');
  const path = await writeRows(join(folder, 'rows'), nextWeek(size), csvLine, CSV_HEADER);
  async function* step(
    work: string,
    route: string,
    body: () => object,
  ): AsyncGenerator<Result, Answer> {
    const server = await Server.shelfmark({ DATABASE_URL: url });
    const [time, answer] = await timed(() => server.call('POST', route, body()));
    const peak = server.peakMb();
    await server.stop();
    yield { work: `W10 ${work}`, unit: 's', ours: { median: time / 1000, isOnce: true } };
    yield { work: `W10 ${work}, peak memory`, unit: 'MB', ours: { median: peak } };
    return answer;
  }

  const [first] = (await run(url, 'SELECT max(id)::text AS id FROM "Changeset"')) as {
    id: string;
  }[];
  const weekly = yield* step('weekly import', '/imports?prune=all&empty=clear', () =>
    createReadStream(path),
  );
  strictEqual(weekly.deleted, Math.ceil(size / 10));
  yield* step('undo the weekly import', `/changesets/${weekly.changeset}/undo`, () => ({}));
  const undone = yield* step('undo the first import', `/changesets/${first?.id}/undo`, () => ({}));
  strictEqual(undone.count, size);
}
