import type { Socket } from 'node:net';
import pg from 'pg';
import { MAX_INT32 } from '../limits.js';
import { CONNECT_TIMEOUT_MS, Connection } from './connection.js';

/** How long past its own time limit a silent server is waited for. */
const SILENCE_MARGIN_MS = 3000;

const socketOf = (client: pg.ClientBase): Socket =>
  (client as pg.Client).connection.stream as Socket;

/** Our pools create only `Connection`s, though `pg`'s types do not know it. */
export const asConnection = (client: pg.ClientBase): Connection => client as Connection;

export function createPool(url: string, max: number, timeoutMs = 0): pg.Pool {
  const setUp = async (client: pg.ClientBase): Promise<void> => {
    // statement_timeout is kept by the server, so it is of no help when that is frozen or cut off.
    const socket = socketOf(client);
    socket.on('timeout', () => socket.destroy()).setTimeout(CONNECT_TIMEOUT_MS);
    await asConnection(client).setUp(timeoutMs);
  };
  const pool = new pg.Pool({
    max,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    Client: class extends Connection {
      constructor() {
        super(url);
      }
    },
    // eslint-disable-next-line @typescript-eslint/no-misused-promises -- pg-pool does await it.
    onConnect: setUp,
  });
  const silenceMs = timeoutMs && Math.min(timeoutMs + SILENCE_MARGIN_MS, MAX_INT32);
  pool.on('acquire', (client) => socketOf(client).setTimeout(silenceMs));
  pool.on('release', (_, client) => socketOf(client).setTimeout(0));
  // An idle connection that is lost is simply replaced.
  return pool.on('error', () => undefined);
}

/** Gives `fallback` if the promise has not settled in time. What it was waiting for goes on. */
export async function orAfter<T>(
  milliseconds: number,
  fallback: T,
  promise: Promise<T>,
): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<T>((resolve) => {
    timer = setTimeout(resolve, milliseconds, fallback);
  });
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}
