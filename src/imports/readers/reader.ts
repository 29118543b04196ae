import type { Entry } from '../drafts/drafts.js';
import type { Format } from '../import-options.js';

/** A file that has been recognised. To add a format, write one of these and name it in `open-reader.ts`. */
export interface Reader {
  format: Format;
  /** In batches, so that the price of `await` is not paid for every row. */
  entries: AsyncIterable<Entry[]>;
}
