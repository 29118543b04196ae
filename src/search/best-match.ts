import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { Metrics } from '../metrics/metrics.js';
import { CATALOG_SETTINGS, type CatalogSettings } from '../settings.js';
import { cacheBytesOf } from './cache-bytes.js';
import { TextSearch } from './text/text-search.js';

/** The columns get whatever the text indexes leave, and so at least the rest of this. */
const SHARE_OF_CACHE = 3 / 4;

/** The server's text indexes, with their share of the cache's memory. */
@Injectable()
export class BestMatch extends TextSearch {
  constructor(
    database: Database,
    @Inject(CATALOG_SETTINGS) settings: CatalogSettings,
    metrics: Metrics,
  ) {
    const availableBytes = SHARE_OF_CACHE * cacheBytesOf(settings);
    super(database, {
      availableBytes: () => availableBytes,
      readTimeoutMs: settings.readTimeoutMs,
    });
    metrics.gauge('text_index_bytes', 'Memory that best match holds.', () => this.bytes);
  }

  onModuleDestroy(): Promise<void> {
    return this.stop();
  }
}
