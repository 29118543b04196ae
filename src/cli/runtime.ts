import { constants } from 'node:os';
import { reachDatabase } from '../database/embedded/embedded-database.js';
import { readSettings, type Settings } from '../settings.js';

export interface Runtime {
  settings: Settings & { databaseUrl: string };
  /** Aborted by Ctrl-C or SIGTERM. */
  stopped: AbortSignal;
}

/**
 * Runs a command with its settings checked and its database up, and lets go of the database however
 * it ends.
 */
export async function withDatabase(
  work: (runtime: Runtime) => Promise<void> | void,
  settings = readSettings(process.env),
): Promise<void> {
  const stopped = listenForStop();
  const { url, close } = await reachDatabase(settings);
  try {
    if (!stopped.aborted) await work({ settings: { ...settings, databaseUrl: url }, stopped });
  } finally {
    await close();
  }
}

const REPEAT_MS = 1000;

function listenForStop(): AbortSignal {
  const controller = new AbortController();
  let firstAt = Infinity;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      process.exitCode = 128 + constants.signals[signal];
      // npm passes on the Ctrl-C that the terminal has already sent. Only a later one means "now".
      if (Date.now() - firstAt > REPEAT_MS) process.exit();
      firstAt = Math.min(firstAt, Date.now());
      controller.abort();
    });
  }
  return controller.signal;
}
