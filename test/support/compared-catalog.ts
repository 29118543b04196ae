import { sourcesFor } from '../../src/search/columns/column-plan.js';
import { parseQuery } from '../../src/query/parse-query.js';
import { parseUrlQuery } from '../../src/search/url-query.js';
import { Catalog, useInTests } from './catalog.js';
import { Client } from './client.js';
import { startServer, until } from './processes.js';

/** The engines may spell the same position differently. */
const comparable = ({ status, body: { plan, next, ...body } }) => ({
  status,
  body,
  hasNext: Boolean(next),
});

/**
 * Two servers on one database: one without the column cache, and one with it, as in production.
 * Every search goes to both, and they must agree. If the cache takes that kind of query, the second
 * answer must be the cache's own.
 */
export class ComparedCatalog extends Catalog {
  /** Turn it off for data that the cache leaves to SQL, such as arrays to sort by. */
  isCompared = true;
  private readonly cached = new Client();
  private cachedServer: Awaited<ReturnType<typeof startServer>>;

  override async start(env = {}, args: string[] = []) {
    await super.start(env, args);
    this.cachedServer = await startServer({ DATABASE_URL: this.databaseUrl, ...env });
    await this.cached.connect(this.cachedServer.origin);
    return this;
  }

  override async stop() {
    await this.cachedServer?.stop();
    await super.stop();
  }

  override async request(method: string, url: string, body?: unknown, headers = {}) {
    const answer = await super.request(method, url, body, headers);
    const [path, parameters = ''] = url.split('?');
    const isSearch = ['POST /search', 'GET /products'].includes(`${method} ${path}`);
    if (!isSearch || !this.isCompared) return answer;
    if (answer.status !== 200) {
      expect(comparable(await this.cached.request(method, url, body, headers))).toEqual(
        comparable(answer),
      );
      return answer;
    }

    const isUrl = method === 'GET';
    const query = isUrl
      ? parseUrlQuery(new URLSearchParams(parameters))
      : parseQuery(JSON.parse(JSON.stringify(body ?? {})));
    const mustBeCached = sourcesFor(query) !== undefined;
    await until(async () => {
      const other = isUrl
        ? await this.cached.get(`${path}?${parameters}&explain`, headers)
        : await this.cached.post(path, { ...(body as object), explain: true }, headers);
      expect(comparable(other)).toEqual(comparable(answer));
      return !mustBeCached || other.body.plan.engine === 'columns';
    });
    return answer;
  }
}

/** Like `useCatalog`, with every search run both with and without the cache. */
export const useComparedCatalog = (options = {}) => useInTests(new ComparedCatalog(), options);
