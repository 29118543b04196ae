import { until } from './measure.js';
import { Refusal, Server, type Answer } from './server.js';
import { requestOf, type Question } from './shop-questions.js';

const BY_COLUMNS = 'shelfmark_searches_total{engine="columns"}';

/** All settings but the storefronts' rate limit are the defaults. */
export const startShop = (url: string): Promise<Server> =>
  Server.shelfmark({ DATABASE_URL: url, STOREFRONT_RATE_LIMIT_PER_MINUTE: '0' });

export const search = (server: Server, question: Question): Promise<Answer> =>
  server.call('POST', ...requestOf(question));

/** Asks again as long as the search times out, as it may while the cache is being built. */
export function searchPatiently(server: Server, question: Question): Promise<Answer> {
  return until('a search is answered in time', () =>
    search(server, question).catch((error: unknown) => {
      if (error instanceof Refusal && error.code === 'timeout') return false;
      throw error;
    }),
  );
}

/**
 * Waits until the columns answer such a question. It reads the engine from the metrics, since a
 * storefront refuses `explain` without a key.
 */
export async function untilCached(server: Server, question: Question): Promise<void> {
  const isCached = async (): Promise<boolean> => {
    const before = await server.metric(BY_COLUMNS);
    await searchPatiently(server, question);
    return (await server.metric(BY_COLUMNS)) > before;
  };
  await until('the columns answer', isCached, 500);
}
