import type { Client } from './client.js';
import { until } from './processes.js';

/** Follows the feed from now on. Each call gives what has come since the last, in brief. */
export async function follow(api: Client) {
  let { next } = await api.ok('GET', '/changes?after=now');
  return async () => {
    const page = await api.ok('GET', `/changes?after=${next}&take=1000`);
    next = page.next;
    return page.items.map(({ change, sku, version }) => `${change} ${sku} ${version}`);
  };
}

const COUNT_COLOURS = { facets: { colour: { path: ['colour'] } }, explain: true };

/** How many products have each colour, and which engine says so. */
export async function countColours(api: Client) {
  const { facets, plan } = await api.search(COUNT_COLOURS);
  const counts = Object.fromEntries(facets.colour.values.map(({ value, count }) => [value, count]));
  return { engine: plan.engine, counts };
}

/** Like `countColours`, once the column cache answers. */
export async function cachedColours(api: Client) {
  let answer;
  await until(async () => (answer = await countColours(api)).engine === 'columns');
  return answer.counts;
}
