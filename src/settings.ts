import { resolve } from 'node:path';
import { apiKeyFaults, parseApiKeys } from './access/api-keys.js';
import { DEFAULT_SETTINGS, type CatalogSettings } from './catalog-settings.js';
import { MAX_INT32 } from './limits.js';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

export interface Settings extends Omit<CatalogSettings, 'databaseUrl' | 'runsInBackground'> {
  host: string;
  port: number;
  /** Unset: the embedded database in `dataDir`. */
  databaseUrl: string | undefined;
  dataDir: string;
  corsOrigins: string[];
  logLevel: (typeof LOG_LEVELS)[number];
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

  const days = (name: string, fallback: number): number => {
    const value = Number(text(name) ?? fallback);
    if (!(value > 0 && value <= 36_500))
      faults.push(`${name} must be a number of days above 0 and up to 36500, not "${text(name)}".`);
    return value;
  };

  const connectionUrl = (name: string): string | undefined => {
    const value = text(name);
    // The value is not repeated, since it holds a password.
    if (value !== undefined && !(/^postgres(ql)?:\/\//.test(value) && URL.canParse(value))) {
      faults.push(`${name} must look like postgresql://user:password@host:5432/database, percent-encoded.`);
    }
    return value;
  };

  const apiKeys = text('API_KEYS') === undefined ? [] : parseApiKeys(text('API_KEYS') ?? '');
  faults.push(...apiKeyFaults(apiKeys));
  const corsOrigins =
    text('CORS_ORIGINS')
      ?.split(',')
      .map((origin) => origin.trim()) ?? [];
  const isOrigin = (origin: string): boolean =>
    origin === '*' ? apiKeys.length > 0 : URL.canParse(origin) && new URL(origin).origin === origin;
  if (!corsOrigins.every(isOrigin))
    faults.push(
      'CORS_ORIGINS must list origins such as https://shop.example, without a path. With API_KEYS it may be *.',
    );
  const logLevel = LOG_LEVELS.find((level) => level === (text('LOG_LEVEL') ?? 'info'));
  if (!logLevel) faults.push(`LOG_LEVEL must be one of ${LOG_LEVELS.join(', ')}.`);

  const settings: Settings = {
    apiKeys,
    corsOrigins,
    logLevel: logLevel ?? 'info',
    rateLimitPerMinute: integer('RATE_LIMIT_PER_MINUTE', DEFAULT_SETTINGS.rateLimitPerMinute, 0),
    replicaUrl: connectionUrl('DATABASE_REPLICA_URL'),
    host: text('HOST') ?? '127.0.0.1',
    port: integer('PORT', 3000, 0, 65535),
    databaseUrl: connectionUrl('DATABASE_URL'),
    dataDir: resolve(text('DATA_DIR') ?? '.data'),
    poolSize: integer('DATABASE_POOL_SIZE', DEFAULT_SETTINGS.poolSize, 2, 1000),
    readTimeoutMs: integer('READ_TIMEOUT_MS', DEFAULT_SETTINGS.readTimeoutMs, 1),
    columnCacheMb: integer('COLUMN_CACHE_MB', DEFAULT_SETTINGS.columnCacheMb, 0),
    changeRetentionDays: days('CHANGE_RETENTION_DAYS', DEFAULT_SETTINGS.changeRetentionDays),
  };
  if (settings.replicaUrl && !settings.databaseUrl)
    faults.push('DATABASE_REPLICA_URL must go with DATABASE_URL, which names its primary.');
  if (faults.length > 0) throw new Error(faults.join('\n'));
  return settings;
}
