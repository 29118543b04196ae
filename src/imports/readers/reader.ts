import type { Session } from '../../database/session.js';
import type { Sheet } from '../../formats/sheet.js';
import type { Advice } from '../advice.js';
import type { Entry } from '../drafts/drafts.js';
import type { FileSample } from '../file-sample.js';
import type { Format } from '../import.dto.js';
import type { ImportOptions } from '../import-options.js';
import type { Warn } from '../notes.js';
import type { ClearedValues } from '../stored/cleared-values.js';
import type { StoredProducts } from '../stored/stored-products.js';
import type { SchemaTypes } from '../cells/schema-types.js';

/**
 * A file that has been recognised. A table's format needs only a `Layout`. For any other, write one
 * of these and name it in `open-reader.ts`.
 */
export interface Reader {
  format: Format | Sheet['format'];
  /**
   * Its cells take their types from category schemas, so files that may bring some are read before
   * it.
   */
  usesSchemas?: boolean;
  /** In batches, so that the price of `await` is not paid for every row. */
  entries: AsyncIterable<Entry[]>;
  close?(): Promise<void>;
}

export interface ReaderContext {
  options: ImportOptions;
  /** For a reader that must sort more rows than fit in memory. */
  session: Session;
  schemas: SchemaTypes;
  stored: StoredProducts;
  cleared: ClearedValues;
  warn: Warn;
  advice: Advice;
  sample: FileSample;
  signal?: AbortSignal;
}
