import type { ApiKey } from './access/api-keys.js';

/** What the catalog's modules can be told. The standalone server takes it from the environment. */
export interface CatalogSettings {
  /** PostgreSQL 15 to 18. */
  databaseUrl: string;
  /** A streaming replica for reads. */
  replicaUrl?: string;
  /** Without any, the routes ask for no key. */
  apiKeys: ApiKey[];
  /** For each key. 0 sets no limit. */
  rateLimitPerMinute: number;
  poolSize: number;
  readTimeoutMs: number;
  changeRetentionDays: number;
  /** 0 turns the column cache off. */
  columnCacheMb: number;
  /** Whether this process lives long enough to prune the log and to build columns. */
  runsInBackground: boolean;
}

export const CATALOG_SETTINGS = Symbol('catalog settings');

export const DEFAULT_SETTINGS = {
  apiKeys: [],
  rateLimitPerMinute: 0,
  poolSize: 10,
  readTimeoutMs: 30_000,
  changeRetentionDays: 30,
  columnCacheMb: 512,
  runsInBackground: true,
} satisfies Omit<CatalogSettings, 'databaseUrl'>;
