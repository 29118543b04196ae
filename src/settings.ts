import { resolve } from 'node:path';
import { apiKeyFaults, parseApiKeys, type ApiKey } from './access/api-keys.js';
import { areProxies } from './access/client-address.js';
import { isConnectionUrl } from './database/url.js';
import { MAX_INT32 } from './limits.js';

/**
 * What the catalog's modules go by. docs/operations.md describes each under its name in the
 * environment.
 */
export interface CatalogSettings {
  /** Unset: the embedded database in `dataDir`. */
  databaseUrl: string | undefined;
  dataDir: string;
  replicaUrl: string | undefined;
  /** The PostgreSQL schema of the catalog's tables. It overrules `?schema=` in the URLs. */
  schema?: string | undefined;
  poolSize: number;
  readTimeoutMs: number;
  columnCacheMb: number;
  changeRetentionDays: number;
  apiKeys: ApiKey[];
  rateLimitPerMinute: number;
  /** For each client address that asks a public storefront without a key. */
  storefrontRateLimitPerMinute: number;
  /** The proxies whose X-Forwarded-For is believed. */
  trustProxy: string[];
  /** False for a command that ends too soon to prune the log or to build columns. */
  runsInBackground: boolean;
}

export const CATALOG_SETTINGS = Symbol('catalog settings');

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

/** The standalone server's. */
export interface Settings extends CatalogSettings {
  host: string;
  port: number;
  corsOrigins: string[];
  logLevel: (typeof LOG_LEVELS)[number];
}

/**
 * Reads variables, and gathers a message for each one that is wrong. An empty one counts as unset.
 */
class Environment {
  readonly faults: string[] = [];

  constructor(private readonly variables: NodeJS.ProcessEnv) {}

  text(name: string): string | undefined {
    return this.variables[name]?.trim() || undefined;
  }

  list(name: string): string[] {
    const entries = this.text(name)?.split(',') ?? [];
    return entries.map((entry) => entry.trim());
  }

  integer(name: string, fallback: number, min: number, max = MAX_INT32): number {
    const value = this.text(name) ?? String(fallback);
    this.require(
      /^\d+$/.test(value) && Number(value) >= min && Number(value) <= max,
      `${name} must be a whole number from ${min} to ${max}, not "${value}".`,
    );
    return Number(value);
  }

  connectionUrl(name: string): string | undefined {
    const value = this.text(name);
    // The value is not repeated, since it holds a password.
    this.require(
      value === undefined || isConnectionUrl(value),
      `${name} must look like postgresql://user:password@host:5432/database, percent-encoded.`,
    );
    return value;
  }

  require(holds: boolean, fault: string): void {
    if (!holds) this.faults.push(fault);
  }

  checked<T>(settings: T): T {
    if (this.faults.length > 0) throw new Error(this.faults.join('\n'));
    return settings;
  }
}

function catalogSettings(environment: Environment): CatalogSettings {
  const keys = environment.text('API_KEYS');
  const settings = {
    databaseUrl: environment.connectionUrl('DATABASE_URL'),
    dataDir: resolve(environment.text('DATA_DIR') ?? '.data'),
    replicaUrl: environment.connectionUrl('DATABASE_REPLICA_URL'),
    poolSize: environment.integer('DATABASE_POOL_SIZE', 10, 1, 1000),
    readTimeoutMs: environment.integer('READ_TIMEOUT_MS', 30_000, 1),
    columnCacheMb: environment.integer('COLUMN_CACHE_MB', 512, 0),
    changeRetentionDays: Number(environment.text('CHANGE_RETENTION_DAYS') ?? 30),
    apiKeys: keys === undefined ? [] : parseApiKeys(keys),
    rateLimitPerMinute: environment.integer('RATE_LIMIT_PER_MINUTE', 0, 0),
    storefrontRateLimitPerMinute: environment.integer('STOREFRONT_RATE_LIMIT_PER_MINUTE', 600, 0),
    trustProxy: environment.list('TRUST_PROXY'),
    runsInBackground: true,
  };
  environment.faults.push(...apiKeyFaults(settings.apiKeys));
  environment.require(
    settings.changeRetentionDays > 0 && settings.changeRetentionDays <= 36_500,
    'CHANGE_RETENTION_DAYS must be a number above 0 and up to 36500.',
  );
  environment.require(
    areProxies(settings.trustProxy),
    'TRUST_PROXY must list addresses or ranges such as 10.0.0.0/8, or loopback or uniquelocal.',
  );
  return settings;
}

export function readCatalogSettings(variables: NodeJS.ProcessEnv): CatalogSettings {
  const environment = new Environment(variables);
  return environment.checked(catalogSettings(environment));
}

export function readSettings(variables: NodeJS.ProcessEnv): Settings {
  const environment = new Environment(variables);
  const catalog = catalogSettings(environment);
  const corsOrigins = environment.list('CORS_ORIGINS');
  const isOrigin = (origin: string): boolean =>
    origin === '*'
      ? catalog.apiKeys.length > 0
      : URL.canParse(origin) && new URL(origin).origin === origin;
  environment.require(
    corsOrigins.every(isOrigin),
    'CORS_ORIGINS must list origins such as https://shop.example, without a path. ' +
      'With API_KEYS it may be *.',
  );
  const logLevel = LOG_LEVELS.find((level) => level === (environment.text('LOG_LEVEL') ?? 'info'));
  environment.require(logLevel !== undefined, `LOG_LEVEL must be one of ${LOG_LEVELS.join(', ')}.`);
  const [host, port] = [
    environment.text('HOST') ?? '127.0.0.1',
    environment.integer('PORT', 3000, 0, 65535),
  ];
  return environment.checked({ ...catalog, host, port, corsOrigins, logLevel: logLevel ?? 'info' });
}
