import type { Line } from '../../formats/text-file.js';
import type { Entry } from '../drafts/drafts.js';
import { RecordReader } from '../drafts/record-reader.js';
import type { ReaderContext } from './reader.js';

export async function* readJson(
  batches: AsyncIterable<Line[]>,
  context: ReaderContext,
): AsyncGenerator<Entry[]> {
  const records = new RecordReader(context);
  for await (const batch of batches)
    yield batch.map(({ number, text }) => records.fromJson(number, text));
  records.finish();
}
