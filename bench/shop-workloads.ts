import { Dice } from './catalog.js';
import { loadShop, run, type Bench } from './load.js';
import { compare, inTurn, requestsPerSecond, type Result, type Round } from './measure.js';
import { isInstalled } from './programs.js';
import { forgetUsedParts, stopAfterAllSearches, timeStart } from './restart.js';
import type { Answer, Server } from './server.js';
import { SEARCHES, type Question, type Search } from './shop-questions.js';
import { search, searchPatiently, startShop, untilCached } from './shop-server.js';
import { Sphinx } from './sphinx.js';
import { patchAny, pgbenchRate, sampleOf, underWrites } from './writes.js';

const CONNECTIONS = 8;
const BESIDE_SPHINX = ['S1', 'S2', 'S3', 'S4', 'S5', 'S6', 'S7'] as const;
export const SHOP_WORKLOADS = [...BESIDE_SPHINX, 'S8', 'S9', 'S10'];

/** What a search is compared with. It gets the question that Shelfmark got. */
type Peer = (question: Question) => Promise<Answer>;

/** Times one search at a time, and then several at once. */
async function* measureSearch(
  server: Server,
  { name, ask, rehearse = ask }: Search,
  peer?: Peer,
): AsyncGenerator<Result> {
  // Each workload has its own dice, so that its operands do not depend on which others are chosen.
  const dice = new Dice(20_260_105);
  const otherDice = new Dice(20_260_106);
  const engines: Peer[] = [(question) => search(server, question), ...(peer ? [peer] : [])];

  const nextRound = (): Round => {
    const question = ask(dice);
    return {
      ours: () => searchPatiently(server, question),
      baseline: peer && (() => peer(question)),
      // The engines match words differently, and the storefront hides drafts.
      agreeOn: ({ total }) => (question.words || question.isStorefront ? undefined : total),
    };
  };
  const warmUp = async (): Promise<void> => {
    for (const engine of engines) {
      const load = { seconds: 2, requests: 500, connections: CONNECTIONS };
      await requestsPerSecond(load, () => engine(rehearse(otherDice)));
    }
  };
  const settle = (): Promise<void> => untilCached(server, rehearse(otherDice));
  const schedule = { turns: 300, requestsInTurn: 1, seconds: 4, settle, warmUp };
  yield await compare(name, nextRound, schedule);

  const [ours, theirs] = engines.map((engine) => {
    const sameDice = new Dice(20_260_108);
    const load = { seconds: 0.6, connections: CONNECTIONS };
    return () => requestsPerSecond(load, () => engine(ask(sameDice)));
  });
  yield await inTurn(`${name}, 8 connections`, 3, ours!, theirs);
}

async function* cacheSizes(server: Server, after: string): AsyncGenerator<Result> {
  const metrics = { Columns: 'column_cache_bytes', 'Text indexes': 'text_index_bytes' };
  for (const [part, metric] of Object.entries(metrics)) {
    const mb = (await server.metric(`shelfmark_${metric}`)) / 2 ** 20;
    yield { work: `${part} after ${after}`, unit: 'MB', ours: { median: mb } };
  }
}

async function* besideSphinx(bench: Bench, server: Server): AsyncGenerator<Result> {
  const chosen = BESIDE_SPHINX.filter((work) => bench.chosen.includes(work));
  const sphinx = chosen.length > 0 && Sphinx.isInstalled() ? await Sphinx.start(bench) : undefined;
  try {
    for (const work of chosen) {
      yield* measureSearch(server, SEARCHES[work], sphinx?.search.bind(sphinx));
      if (work === 'S6' || work === 'S7') yield* cacheSizes(server, work);
    }
  } finally {
    await sphinx?.stop();
  }
}

/** S8 is timed in turn with S7 on the same server, since its target is a multiple of S7's time. */
async function* storefront(server: Server): AsyncGenerator<Result> {
  const dice = new Dice(20_260_109);
  const askS7 = (): Promise<Answer> => search(server, SEARCHES.S7.ask(dice));
  await untilCached(server, SEARCHES.S7.ask(dice));
  for (const { name, ask } of [SEARCHES.S8, SEARCHES.S8q])
    yield* measureSearch(server, { name: `${name}, against S7`, ask }, askS7);
  yield* cacheSizes(server, 'S8');
}

async function stylesUnderWrites(bench: Bench, url: string, server: Server): Promise<Result> {
  const dice = new Dice(20_260_110);
  const sample = await sampleOf(url, bench.size);
  return underWrites(
    'S7 p95 under 100 writes/s, against quiet',
    5,
    () => search(server, SEARCHES.S7.ask(dice)),
    () => patchAny(server, sample),
  );
}

/** S1 to S8, on a server that starts with nothing built. */
async function* searches(bench: Bench, url: string): AsyncGenerator<Result> {
  const { chosen } = bench;
  await forgetUsedParts(url);
  const server = await startShop(url);
  try {
    yield* besideSphinx(bench, server);
    if (chosen.includes('S8')) yield* storefront(server);
    if (chosen.includes('S7')) yield await stylesUnderWrites(bench, url, server);
    if (chosen.some((work) => work in SEARCHES))
      yield { work: 'S1 to S8, peak memory', unit: 'MB', ours: { median: server.peakMb() } };
    if (chosen.includes('S9')) await stopAfterAllSearches(server, url);
  } finally {
    await server.stop();
  }
}

async function* restart(url: string, indexerMs: number | undefined): AsyncGenerator<Result> {
  const { atSpeed, warm } = await timeStart(url);
  const baseline = indexerMs ? { median: indexerMs / 1000, isOnce: true } : undefined;
  const times = { 'S9 restart until at speed': atSpeed, 'S9 restart until all is warm': warm };
  for (const [work, median] of Object.entries(times))
    yield { work, unit: 's', ours: { median, isOnce: true }, baseline };
}

async function patches(bench: Bench, url: string): Promise<Result> {
  const sample = await sampleOf(url, bench.size);
  // Otherwise the server would build its cache while the writes are timed.
  await forgetUsedParts(url);
  const server = await startShop(url);
  const seconds = 3;
  const ours = (): Promise<number> =>
    requestsPerSecond({ seconds }, () => patchAny(server, sample));
  const pgbench = (): Promise<number> => pgbenchRate(bench, url, sample, seconds);
  try {
    await ours();
    const peer = isInstalled('pgbench') ? pgbench : undefined;
    return await inTurn('S10 merge patches, against pgbench', 3, ours, peer);
  } finally {
    await server.stop();
  }
}

export async function* measureShop(bench: Bench): AsyncGenerator<Result> {
  const { chosen } = bench;
  const name = `shop_${bench.size}`;
  const url = bench.urlOf(name);
  const isLoaded = (await run(url, 'SELECT FROM "Storefront"').catch(() => [])).length > 0;
  if (!isLoaded) await loadShop(bench, await bench.createDatabase(name));

  const lacksIndex = BESIDE_SPHINX.some((work) => chosen.includes(work)) && !Sphinx.hasIndex(bench);
  const shouldIndex = Sphinx.isInstalled() && (lacksIndex || chosen.includes('S9'));
  const indexerMs = shouldIndex ? await Sphinx.index(bench) : undefined;

  if (chosen.some((work) => work !== 'S10')) yield* searches(bench, url);
  if (chosen.includes('S9')) yield* restart(url, indexerMs);
  if (chosen.includes('S10')) yield await patches(bench, url);
}
