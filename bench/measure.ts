import { deepStrictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Answer } from './server.js';

/** How long any wait may last before the run fails. */
const PATIENCE_MS = 15 * 60_000;

/** What was measured of one side. */
export interface Figures {
  median: number;
  p95?: number;
  cold?: number;
  /** The median of the answers' totals. */
  matches?: number;
  /** `median` is a single measurement. */
  isOnce?: boolean;
}

/** One line of the results. */
export interface Result {
  work: string;
  unit: 'ms' | 's' | '/s' | 'MB';
  ours: Figures;
  baseline?: Figures;
}

export async function timed<T>(
  work: () => T | Promise<T>,
): Promise<[milliseconds: number, result: T]> {
  const start = performance.now();
  const result = await work();
  return [performance.now() - start, result];
}

/** Tries until `attempt` gives something other than false, and gives that. */
export async function until<T>(
  state: string,
  attempt: () => Promise<T | false>,
  pauseMs = 100,
): Promise<T> {
  for (const end = performance.now() + PATIENCE_MS; performance.now() < end; await sleep(pauseMs)) {
    const outcome = await attempt();
    if (outcome !== false) return outcome;
  }
  throw new Error(`Gave up waiting until ${state}.`);
}

/** It ends after `seconds` or `requests`, whichever comes first. */
export interface Load {
  seconds: number;
  requests?: number;
  connections?: number;
}

export async function requestsPerSecond(
  { seconds, requests = Infinity, connections = 16 }: Load,
  send: () => Promise<unknown>,
): Promise<number> {
  const end = performance.now() + 1000 * seconds;
  let count = 0;
  const connection = async (): Promise<void> => {
    for (; performance.now() < end && count < requests; count++) await send();
  };
  const [time] = await timed(() => Promise.all(Array.from({ length: connections }, connection)));
  return (1000 * count) / time;
}

function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? NaN;
}

/** The median of each side's rates. Taking turns spreads the machine's drift over both. */
export async function inTurn(
  work: string,
  turns: number,
  ours: () => Promise<number>,
  baseline?: () => Promise<number>,
): Promise<Result> {
  const ourRates = [];
  const theirRates = [];
  for (let turn = 0; turn < turns; turn++) {
    ourRates.push(await ours());
    if (baseline) theirRates.push(await baseline());
  }
  return {
    work,
    unit: '/s',
    ours: { median: percentile(ourRates, 0.5) },
    baseline: baseline && { median: percentile(theirRates, 0.5) },
  };
}

/** The first time is the cold one, and counts for neither the median nor the p95. */
export function summarize([cold, ...times]: number[]): Figures & { p95: number } {
  const isOnce = times.length === 1;
  const p95 = isOnce ? NaN : percentile(times, 0.95);
  return { cold, median: percentile(times, 0.5), p95, isOnce };
}

/** One request, as each server is asked it. */
export interface Round {
  ours(): Promise<Answer>;
  baseline?: () => Promise<Answer>;
  /** The part of the answers that must be equal. By default, that is all that both give. */
  agreeOn?: (answer: Answer) => unknown;
  after?(): Promise<unknown>;
}

const essence = ({ items, total, sum, facets = {}, cycle }: Answer): object => ({
  skus: items?.map((item) => item.sku ?? item.product?.sku),
  total,
  sum: sum?.toPrecision(9),
  facets,
  isCycle: Boolean(cycle),
});

export interface Schedule {
  /** How often the baseline is asked after the cold request. */
  turns: number;
  /** Our server, being quicker, is asked this many times in each turn. */
  requestsInTurn: number;
  /** No turn begins later than this after the warm-up. */
  seconds?: number;
  /** Runs after our cold request. */
  settle?(): Promise<void>;
  /** Runs after both cold requests. */
  warmUp?(): Promise<void>;
}

type Sample = [milliseconds: number, answer: Answer];

function figuresOf(samples: Sample[]): Figures {
  const totals = samples.flatMap(([, { total }]) => total ?? []);
  return { ...summarize(samples.map(([time]) => time)), matches: percentile(totals, 0.5) };
}

/** Asks both servers in turn, each time with new operands, and fails if their answers differ. */
export async function compare(
  work: string,
  nextRound: () => Round,
  schedule: Schedule,
): Promise<Result> {
  const ours: Sample[] = [];
  const theirs: Sample[] = [];
  async function askOurs(): Promise<[Round, Answer]> {
    const round = nextRound();
    const sample = await timed(() => round.ours());
    ours.push(sample);
    await round.after?.();
    return [round, sample[1]];
  }
  async function askBaseline({ baseline, agreeOn = essence }: Round, ourAnswer: Answer) {
    if (!baseline) return;
    const sample = await timed(baseline);
    theirs.push(sample);
    deepStrictEqual({ [work]: agreeOn(ourAnswer) }, { [work]: agreeOn(sample[1]) });
  }

  const cold = await askOurs();
  await schedule.settle?.();
  await askBaseline(...cold);
  await schedule.warmUp?.();

  const end = performance.now() + 1000 * (schedule.seconds ?? Infinity);
  for (let turn = 0; turn < schedule.turns && performance.now() < end; turn++) {
    for (let request = 1; request < schedule.requestsInTurn; request++) await askOurs();
    await askBaseline(...(await askOurs()));
  }
  const baseline = theirs.length > 0 ? figuresOf(theirs) : undefined;
  return { work, unit: 'ms', ours: figuresOf(ours), baseline };
}
