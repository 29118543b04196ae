import { strictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { bareListing } from './bare-loop.js';
import {
  categoriesOf,
  COLORS,
  Dice,
  gtinOf,
  layerWidth,
  MATERIALS,
  shopper,
  skuOf,
  STYLES,
} from './catalog.js';
import {
  compare,
  inTurn,
  requestsPerSecond,
  summarize,
  timed,
  type Result,
  type Round,
  type Schedule,
} from './measure.js';
import { Server } from './server.js';
import { patchAny, sampleOf, underWrites } from './writes.js';

export interface Servers {
  size: number;
  url: string;
  ours: Server;
  baseline: Server;
}

const dice = new Dice(20_260_103);
const FACETS = Object.fromEntries(
  ['brand', 'color', 'material'].map((key) => [key, { path: [key] }]),
);
const on = (key: string, test: object): object => ({ properties: { path: [key], ...test } });

type Question = [search: object, baselinePath: string, baselineBody: object];

const equalities = (values: Record<string, string>): Question => [
  { where: { AND: Object.entries(values).map(([key, equals]) => on(key, { equals })) } },
  '/equal',
  values,
];

const listing = ([department, colors] = shopper(dice)): Question => [
  {
    where: { category: { under: department }, AND: [on('color', { in: colors })] },
    orderBy: [{ path: ['price'] }],
    facets: FACETS,
  },
  '/listing',
  { categories: categoriesOf(department), colors },
];

/** Waits until the columns that the first such search asked for are built. */
async function settle(server: Server, [search]: Question): Promise<void> {
  for (let tries = 0; tries < 60; tries++) {
    await sleep(500);
    if (
      (await server.call('POST', '/search', { ...search, take: 1, explain: true })).plan?.engine ===
      'columns'
    )
      return;
  }
}

function compareSearches(
  work: string,
  { ours, baseline }: Servers,
  ask: () => Question,
  isCached = true,
): Promise<Result> {
  const nextRound = (): Round => {
    const [search, path, body] = ask();
    return {
      ours: () => ours.call('POST', '/search', search),
      baseline: () => baseline.call('POST', path, body),
    };
  };
  return compare(work, nextRound, {
    turns: 10,
    requestsInTurn: 10,
    settle: isCached ? () => settle(ours, ask()) : undefined,
  });
}

export const WORKLOADS: Record<string, (servers: Servers) => AsyncGenerator<Result>> = {
  async *W1({ ours, baseline, size }) {
    const readOne = (server: Server): Promise<unknown> =>
      server.call('GET', `/products/${skuOf(dice.between(0, size - 1))}`);
    const rateOf = (server: Server) => () =>
      requestsPerSecond({ seconds: 3 }, () => readOne(server));
    // The first turn only warms both servers up.
    for (const server of [ours, baseline]) await rateOf(server)();
    yield await inTurn('W1 one product by SKU', 3, rateOf(ours), rateOf(baseline));
  },

  async *W2(servers) {
    yield await compareSearches('W2 two equalities', servers, () =>
      equalities({ color: dice.among(COLORS), material: dice.among(MATERIALS) }),
    );
  },

  async *W3(servers) {
    yield await compareSearches('W3 price range, sorted', servers, () => {
      const from = dice.between(5, 400);
      const AND = [on('price', { gte: from, lt: 2 * from }), on('inStock', { equals: true })];
      return [
        { where: { AND }, orderBy: [{ path: ['price'], direction: 'desc' }] },
        '/range',
        { from, to: 2 * from },
      ];
    });
  },

  async *W4(servers) {
    const result = await compareSearches('W4 listing with facets', servers, () => listing());
    yield result;
    const loop = bareListing(servers.size);
    const times = [];
    for (let round = 0; round < 50; round++) {
      const choice = shopper(dice);
      const [time, total] = await timed(() => loop(...choice));
      strictEqual(total, (await servers.ours.call('POST', '/search', listing(choice)[0])).total);
      times.push(time);
    }
    yield { ...result, work: 'W4 against a bare loop', baseline: summarize(times) };
    yield { work: 'W2 to W4, peak memory', unit: 'MB', ours: { median: servers.ours.peakMb() } };
  },

  async *W5(servers) {
    const ours = await Server.shelfmark({ DATABASE_URL: servers.url, COLUMN_CACHE_MB: '0' });
    yield await compareSearches(
      'W5 one GTIN, cache off',
      { ...servers, ours },
      () => equalities({ gtin: gtinOf(dice.between(0, servers.size - 1)) }),
      false,
    );
    await ours.stop();
  },

  async *W6(servers) {
    yield await compareSearches('W6 two words with facets', servers, () => {
      const words = [dice.among(STYLES), dice.among(MATERIALS)];
      return [{ q: words.join(' '), facets: FACETS }, '/words', { words }];
    });
  },

  async *W8({ ours, baseline, size }) {
    const schedule: Schedule = { turns: 1, requestsInTurn: 30 };
    const from = skuOf(0);
    for (const route of ['traverse', 'rollup']) {
      const round = {
        ours: () => ours.call('POST', `/graph/${route}`, { from, types: ['CONTAINS'], take: 24 }),
        baseline: () => baseline.call('POST', `/${route}`, { from }),
      };
      yield await compare(`W8 ${route}`, () => round, schedule);
    }
    // From a part of other assemblies, so that the check has to see everything below the target.
    const addEdge = (): Round => {
      const source = skuOf(layerWidth(size) + dice.between(300, 400));
      const path = `/products/${source}/relationships/CONTAINS/${from}`;
      return {
        ours: () => ours.call('PUT', path),
        after: () => ours.call('DELETE', path),
        baseline: () => baseline.call('POST', '/cycle', { source, target: from }),
      };
    };
    yield await compare('W8 cycle check', addEdge, schedule);
  },

  async *W9({ ours, url, size }) {
    await settle(ours, listing());
    const sample = await sampleOf(url, size);
    yield await underWrites(
      'W9 p95 of W4 under 100 writes/s, against quiet',
      10,
      () => ours.call('POST', '/search', listing()[0]),
      () => patchAny(ours, sample),
    );
  },
};
