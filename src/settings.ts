import { resolve } from 'node:path';
import { MAX_INT32 } from './limits.js';

export interface Settings {
  host: string;
  port: number;
  /** Unset: the embedded database in `dataDir`. */
  databaseUrl: string | undefined;
  dataDir: string;
  poolSize: number;
  readTimeoutMs: number;
}

type Environment = Record<string, string | undefined>;

/** Reads the settings, and names every one that is wrong. An empty value counts as unset. */
export function readSettings(environment: Environment): Settings {
  const faults: string[] = [];
  const text = (name: string): string | undefined => environment[name]?.trim() || undefined;

  const integer = (name: string, fallback: number, min: number, max = MAX_INT32): number => {
    const value = text(name) ?? String(fallback);
    if (!/^\d+$/.test(value) || Number(value) < min || Number(value) > max) {
      faults.push(`${name} must be a whole number from ${min} to ${max}, not "${value}".`);
    }
    return Number(value);
  };

  const connectionUrl = (name: string): string | undefined => {
    const value = text(name);
    // The value is not repeated, since it holds a password.
    if (value !== undefined && !(/^postgres(ql)?:\/\//.test(value) && URL.canParse(value))) {
      faults.push(`${name} must look like postgresql://user:password@host:5432/database, percent-encoded.`);
    }
    return value;
  };

  const settings: Settings = {
    host: text('HOST') ?? '127.0.0.1',
    port: integer('PORT', 3000, 0, 65535),
    databaseUrl: connectionUrl('DATABASE_URL'),
    dataDir: resolve(text('DATA_DIR') ?? '.data'),
    poolSize: integer('DATABASE_POOL_SIZE', 10, 2, 1000),
    readTimeoutMs: integer('READ_TIMEOUT_MS', 30_000, 1),
  };
  if (faults.length > 0) throw new Error(faults.join('\n'));
  return settings;
}
