import type { Entry } from '../drafts/drafts.js';
import { RecordReader } from '../drafts/record-reader.js';
import type { TextFile } from '../../formats/text-file.js';
import { depthChange, jsonTokens, ValueText } from './json-tokens.js';
import { findList, outline } from './json-wrapper.js';
import type { ReaderContext } from './reader.js';

/** An array of records, one record, or an object that holds one such array. */
export async function* readJsonDocument(
  text: TextFile,
  { options, warn }: ReaderContext,
): AsyncGenerator<Entry[]> {
  const members = await outline(text);
  const list = members && findList(members, options, warn);
  const ignored = members?.filter((member) => member !== list).map(({ key }) => `"${key}"`) ?? [];
  if (list && ignored.length > 0) {
    warn(
      null,
      null,
      `The rows were read from "${list.key}". Not imported: ${ignored.slice(0, 20).join(', ')}.`,
    );
  }

  const records = new RecordReader(options, warn);
  const value = new ValueText();
  // A row lies at depth 1 in an array, at 2 in an object's list, and at 0 if it is the document.
  let rowDepth = 1;
  if (list) rowDepth = 2;
  else if (members) rowDepth = 0;
  let depth = 0;
  let row = 0;
  let isInList = !list;
  for await (const tokens of jsonTokens(text)) {
    const entries: Entry[] = [];
    for (const token of tokens) {
      if (list && depth === 1 && token.name === 'keyValue') isInList = token.value === list.key;
      const before = depth;
      depth += depthChange(token);
      if (!isInList || Math.min(before, depth) < rowDepth) continue;
      value.add(token);
      if (depth !== rowDepth) continue;
      row++;
      entries.push(records.fromJson(row, value.finish()));
    }
    yield entries;
  }
  records.finish();
}
