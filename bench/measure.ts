import { deepStrictEqual } from 'node:assert';
import type { Answer } from './server.js';

export interface Timing {
  cold: number;
  median: number;
  p95: number;
}

/** One line of the results. */
export interface Result {
  work: string;
  unit: 'ms' | '/s' | 'MB';
  ours: Partial<Timing> & { median: number };
  baseline?: Partial<Timing> & { median: number };
}

export async function timed<T>(
  work: () => T | Promise<T>,
): Promise<[milliseconds: number, result: T]> {
  const start = performance.now();
  const result = await work();
  return [performance.now() - start, result];
}

/** Over 16 connections. */
export async function requestsPerSecond(
  seconds: number,
  send: () => Promise<unknown>,
): Promise<number> {
  const end = performance.now() + 1000 * seconds;
  let count = 0;
  const connection = async (): Promise<void> => {
    for (; performance.now() < end; count++) await send();
  };
  await Promise.all(Array.from({ length: 16 }, connection));
  return count / seconds;
}

export function summarize([cold = NaN, ...times]: number[]): Timing {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (share: number): number => sorted[Math.ceil(share * sorted.length) - 1] ?? NaN;
  return { cold, median: at(0.5), p95: at(0.95) };
}

/** One request, as each server is asked it. */
export interface Round {
  ours(): Promise<Answer>;
  baseline(): Promise<Answer>;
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
  /** Runs after the cold request. */
  settle?(): Promise<void>;
}

/** Asks both servers in turn, each time with new operands, and fails if their answers differ. */
export async function compare(
  work: string,
  nextRound: () => Round,
  schedule: Schedule,
): Promise<Result> {
  const ours: number[] = [];
  const baseline: number[] = [];
  for (let turn = 0; turn <= schedule.turns; turn++) {
    for (let left = turn === 0 ? 1 : schedule.requestsInTurn; left > 0; left--) {
      const round = nextRound();
      const [time, answer] = await timed(() => round.ours());
      ours.push(time);
      await round.after?.();
      if (left > 1) continue;
      if (turn === 0) await schedule.settle?.();
      const [baselineTime, expected] = await timed(() => round.baseline());
      baseline.push(baselineTime);
      deepStrictEqual(essence(answer), essence(expected));
    }
  }
  return { work, unit: 'ms', ours: summarize(ours), baseline: summarize(baseline) };
}
