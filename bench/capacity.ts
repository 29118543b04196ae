import { strictEqual } from 'node:assert';
import { run } from './load.js';
import { timed, type Result } from './measure.js';
import { Server } from './server.js';

/**
 * What an operator sizes a machine by: the disk, and work on the whole catalog. It has no
 * baseline.
 */
export async function* capacity(url: string, size: number): AsyncGenerator<Result> {
  const [{ mb }] = (await run(
    url,
    'SELECT pg_database_size(current_database())::float8 / 2 ^ 20 AS mb',
  )) as [{ mb: number }];
  yield { work: 'Database on disk, with edges', unit: 'MB', ours: { median: mb } };

  const server = await Server.shelfmark({ DATABASE_URL: url });
  const forAll = async (work: string, task: () => Promise<void>): Promise<Result> => ({
    work,
    unit: '/s',
    ours: { median: (1000 * size) / (await timed(task))[0] },
  });
  const bulk = async (route: string, body: object): Promise<void> =>
    strictEqual(
      (await server.call('POST', `/bulk/${route}`, { where: {}, all: true, ...body })).count,
      size,
    );
  try {
    for (const format of ['jsonl', 'csv'])
      yield await forAll(`Export as ${format}`, () => server.download('/exports', { format }));
    yield await forAll('Bulk update of all', () =>
      bulk('update', { merge: { properties: { onSale: true } } }),
    );
    yield await forAll('Bulk delete of all, dry run', () =>
      bulk('delete', { cascade: true, dryRun: true }),
    );
    yield {
      work: 'Exports and bulk edits, peak memory',
      unit: 'MB',
      ours: { median: server.peakMb() },
    };
  } finally {
    await server.stop();
  }
}
