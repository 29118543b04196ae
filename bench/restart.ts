import { Dice } from './catalog.js';
import { run } from './load.js';
import { until } from './measure.js';
import { Refusal, type Server } from './server.js';
import { SEARCHES } from './shop-questions.js';
import { startShop, untilCached } from './shop-server.js';

const dice = new Dice(20_260_107);

export const forgetUsedParts = (url: string): Promise<unknown> =>
  run(url, 'DELETE FROM "CachePart"');

/**
 * Stops the server, and leaves the database remembering what S1 to S8 use, in that order, whichever
 * of them have been measured. The first pass builds the parts, and the second is the one on record.
 */
export async function stopAfterAllSearches(server: Server, url: string): Promise<void> {
  const askAll = async (): Promise<void> => {
    for (const { ask } of Object.values(SEARCHES)) await untilCached(server, ask(dice));
  };
  await askAll();
  await forgetUsedParts(url);
  await askAll();
  await server.stop();
}

/**
 * A search that came early would be left to SQL, and slow the build. So none is sent until the
 * metrics show the columns and a text index. S5 then at most waits for an index that is under way.
 */
async function untilAtSpeed(server: Server, columns: number): Promise<void> {
  await until(
    'the columns are built',
    async () => (await server.metric('shelfmark_column_cache_columns')) >= columns,
  );
  await until(
    'a text index is begun',
    async () => (await server.metric('shelfmark_text_index_bytes')) > 0,
  );
  await untilCached(server, SEARCHES.S1.ask(dice));
  await untilCached(server, SEARCHES.S5.ask(dice));
}

function untilWarm(server: Server): Promise<unknown> {
  return until('the server is warm', () =>
    server.call('GET', '/ready?warm=true').catch((error: unknown) => {
      if (error instanceof Refusal && error.status === 503) return false;
      throw error;
    }),
  );
}

/** Starts a server, and gives the seconds from its spawning to each of the two states. */
export async function timeStart(url: string): Promise<{ atSpeed: number; warm: number }> {
  const storedColumns = await run(
    url,
    `SELECT DISTINCT part #> '{column,reads}' FROM "CachePart"
    WHERE part ? 'column' AND part -> 'inherits' = 'false'
      AND part #> '{column,reads,special}' IS NULL`,
  );
  if (storedColumns.length === 0) throw new Error('The database remembers no columns.');

  const start = performance.now();
  const seconds = (): number => (performance.now() - start) / 1000;
  const server = await startShop(url);
  try {
    const [atSpeed, warm] = await Promise.all([
      untilAtSpeed(server, storedColumns.length).then(seconds),
      untilWarm(server).then(seconds),
    ]);
    return { atSpeed, warm };
  } finally {
    await server.stop();
  }
}
