import { messageOf, Problem } from '../problem.js';
import {
  databaseDiskFull,
  isEmbeddedDiskFull,
  isOutOfSpace,
  scratchDiskFull,
} from '../disk-full.js';
import { BAD_CERTIFICATE } from './tls.js';

export const SQL_STATE = {
  unique: '23505',
  foreignKey: '23503',
  restrict: '23001',
  cycle: '23C01',
  canceled: '57014',
  lockTimeout: '55P03',
  diskFull: '53100',
} as const;

interface ServerError {
  state: string;
  message: string;
  detail?: string;
}

interface Wrapped {
  code?: unknown;
  kind?: unknown;
  severity?: unknown;
  detail?: string;
  originalCode?: string;
  originalMessage?: string;
  cause?: Wrapped;
  meta?: { driverAdapterError?: Wrapped };
}

/** `pg`, Prisma's adapter and Prisma Client each wrap the error of the one before. */
function unwrap(error: unknown): Wrapped[] {
  if (typeof error !== 'object' || error === null) return [];
  const layer = error as Wrapped;
  return [layer, ...unwrap(layer.meta?.driverAdapterError ?? layer.cause)];
}

/** What PostgreSQL itself said, if it said anything. */
export function serverError(error: unknown): ServerError | undefined {
  for (const layer of unwrap(error)) {
    const state = layer.originalCode ?? (layer.severity ? layer.code : undefined);
    const message = layer.originalMessage ?? messageOf(layer);
    if (typeof state === 'string') return { state, message, detail: layer.detail };
  }
  return undefined;
}

/** A deadlock or a serialization failure: the same transaction may well succeed next time. */
export const isTransient = (error: unknown): boolean =>
  serverError(error)?.state.startsWith('40') ?? false;

export function cycleIn(error: unknown): string[] | undefined {
  const cause = serverError(error);
  return cause?.state === SQL_STATE.cycle && cause.detail
    ? (JSON.parse(cause.detail) as string[])
    : undefined;
}

/** Names the cycle from `start` round to `start`. */
export function cycleProblem(cycle: string[], start?: string): Problem {
  const at = Math.max(0, cycle.indexOf(start ?? ''));
  const round = [...cycle.slice(at, -1), ...cycle.slice(0, at + 1)];
  return new Problem(
    'cycle',
    `This would close a cycle: ${describeCycle(round)}. Remove one of its links first.`,
    [],
    {
      cycle: round,
    },
  );
}

export const describeCycle = (cycle: string[]): string =>
  (cycle.length > 12 ? [...cycle.slice(0, 6), '…', ...cycle.slice(-5)] : cycle).join(' > ');

const anyOf = (...patterns: string[]): RegExp => new RegExp(patterns.join('|'));

const LOST_CONNECTION = anyOf(
  '^(ECONN|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH)',
  '^(P1001|P1002|P1008|P1017)',
  '^(DatabaseNotReachable|ConnectionClosed|SocketTimeout|TlsConnectionError)',
);
const LOST_CONNECTION_MESSAGE = anyOf(
  'Connection terminated',
  'not queryable',
  'pool after calling end',
  'does not support SSL',
  '^timeout expired',
  '^connect ENOENT',
);
const POOL_FULL_MESSAGE =
  /timeout exceeded when trying to connect|Unable to start a transaction in the given time/;

/** The answer for an error of the database or the disk that no service had a better one for. */
export function databaseProblem(error: unknown): Problem | undefined {
  const { state = '', message = messageOf(error) } = serverError(error) ?? {};
  const cycle = cycleIn(error);
  if (cycle) return cycleProblem(cycle);
  if (state === SQL_STATE.diskFull) return databaseDiskFull();
  if (isOutOfSpace(error)) return scratchDiskFull();
  if (state === SQL_STATE.lockTimeout) return lockProblem();
  if (state === SQL_STATE.canceled || /expired transaction/.test(message)) return timedOut();
  if (POOL_FULL_MESSAGE.test(message))
    return new Problem('timeout', 'Every database connection is busy. Try again shortly.');
  const pathIndex =
    state === SQL_STATE.unique && /"Product_path_(\w+)_[\da-f]+_asc"/.exec(message)?.[1];
  if (pathIndex)
    return new Problem(
      'duplicate_value',
      `Another product has that value, and the index ${pathIndex} is unique. Nothing was changed.`,
    );
  if (/^(40|23505|23503|23001)/.test(state)) {
    return new Problem(
      'conflict',
      `Another write got in the way (${message}). Nothing was changed; try again.`,
    );
  }
  // 0A: an SQL/JSON path that compares a date with a time in a zone, for one.
  if (/^(0A|22|23|54)/.test(state))
    return new Problem('invalid', `The database refused this: ${message}.`);
  const lost = unwrap(error).some(({ code, kind }) =>
    [code, kind].some(
      (name) => LOST_CONNECTION.test(String(name)) || BAD_CERTIFICATE.test(String(name)),
    ),
  );
  if (lost || /^(08|28|3D|53|57|58|25006)/.test(state) || LOST_CONNECTION_MESSAGE.test(message)) {
    return unavailable();
  }
  return undefined;
}

/**
 * Whether a transaction that ended in this error is sure to have been rolled back. When the server
 * or the connection fails, a COMMIT may have gone through all the same.
 */
export const isRefusal = (error: unknown): boolean =>
  error instanceof Problem ||
  (serverError(error) !== undefined && databaseProblem(error)?.code !== 'database_unavailable');

export const unavailable = (): Problem =>
  isEmbeddedDiskFull()
    ? databaseDiskFull()
    : new Problem('database_unavailable', 'The database is not available. Try again shortly.');

export const lockProblem = (holder = 'another transaction'): Problem =>
  new Problem(
    'timeout',
    `A row or table that this needs is locked by ${holder}, and the lock was not released in ` +
      'time (READ_TIMEOUT_MS). Nothing was changed. Try again once that transaction has ended.',
  );

const timedOut = (): Problem =>
  new Problem(
    'timeout',
    'The request ran past its time limit (READ_TIMEOUT_MS). Narrow it, or try again later.',
  );
