import { connectBare, type Connection } from './connection.js';
import { orAfter } from './pool.js';

/** A pooler in session mode with no server connection to spare keeps a second client waiting. */
const SECOND_CLIENT_WAIT_MS = 3000;
const REPLICA_WAIT_MS = 2000;

const refusal = (setting: string): Error =>
  new Error(
    `${setting} leads to a pooler in transaction or statement mode, which cannot keep ` +
      "Shelfmark's session settings and locks. Connect to PostgreSQL directly, or set " +
      'pool_mode = session in PgBouncer.',
  );

export async function checkPooler(url: string): Promise<void> {
  if (await isTransactionPooler(url)) throw refusal('DATABASE_URL');
}

/** A replica that is down does not stop the start. */
export async function checkReplicaPooler(url: string): Promise<void> {
  const check = isTransactionPooler(url).catch(() => false);
  if (await orAfter(REPLICA_WAIT_MS, false, check)) throw refusal('DATABASE_REPLICA_URL');
}

/**
 * Whether server connections are lent out by the transaction or by the statement. Our session
 * settings would then be lost, and would leak to the pooler's other clients.
 *
 * No pooler tells its mode to an ordinary user, so two clients take turns asking which server
 * process they have. In session mode each keeps its own. Otherwise they share one, if the pooler
 * reuses the connection that was freed last, or else move from one to another.
 */
async function isTransactionPooler(url: string): Promise<boolean> {
  const first = await connectBare(url);
  try {
    const firstPid = await backendPidOf(first);
    // PostgreSQL greets a client with its process id. A pooler makes one up.
    const isDirect = 'processID' in first && first.processID === firstPid;
    return !isDirect && !(await keepsSessions(url, first, firstPid));
  } finally {
    await first.end();
  }
}

async function keepsSessions(url: string, first: Connection, firstPid: number): Promise<boolean> {
  const second = await connectBare(url);
  try {
    if ((await backendPidOf(first)) !== firstPid) return false;
    const secondPid = await orAfter(SECOND_CLIENT_WAIT_MS, undefined, backendPidOf(second));
    return secondPid !== firstPid && (await backendPidOf(first)) === firstPid;
  } finally {
    await second.end();
  }
}

async function backendPidOf(connection: Connection): Promise<number> {
  const { rows } = await connection.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
  return rows[0]?.pid ?? 0;
}
