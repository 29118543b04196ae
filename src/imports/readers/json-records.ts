import { samePath, type Path } from '../../json/json.js';
import type { Line, TextFile } from '../../formats/text-file.js';
import type { ImportOptions } from '../import-options.js';
import type { Warn } from '../notes.js';
import { depthChange, jsonTokens, ValueText } from './json-tokens.js';
import { findList, outline, TokenPlace } from './json-wrapper.js';

/**
 * Finds the records of a JSON document: an array, one record, or an array inside objects. It gives
 * a function that reads them any number of times, each as a line with its element's number.
 */
export async function openJsonDocument(
  text: TextFile,
  options: ImportOptions,
  warn: Warn,
): Promise<() => AsyncIterable<Line[]>> {
  const members = await outline(text);
  if (!members) return () => elementsOf(text, []);
  const list = findList(members, options, warn);
  if (!list) return () => elementsOf(text, undefined);

  const isOnTheWay = (path: Path): boolean => samePath(path, list.path.slice(0, path.length));
  const ignored = members
    .filter(({ path }) => !isOnTheWay(path) && isOnTheWay(path.slice(0, -1)))
    .map(({ path }) => `"${path.join('.')}"`);
  if (ignored.length > 0) {
    const names = ignored.slice(0, 20).join(', ');
    warn(null, null, `The rows were read from "${list.path.join('.')}". Not imported: ${names}.`);
  }
  return () => elementsOf(text, list.path);
}

/** The elements of the array at `list`, or without it the whole document. */
async function* elementsOf(text: TextFile, list: Path | undefined): AsyncGenerator<Line[]> {
  const value = new ValueText();
  const place = new TokenPlace();
  const rowDepth = list ? list.length + 1 : 0;
  let isInList = !list;
  let number = 0;
  for await (const tokens of jsonTokens(text)) {
    const records: Line[] = [];
    for (const token of tokens) {
      const isInRow = place.depth + Math.min(depthChange(token), 0) >= rowDepth;
      if (list && !isInRow)
        isInList = token.name === 'startArray' && !place.isInArray && samePath(place.keys, list);
      place.pass(token);
      if (!isInList || !isInRow) continue;
      value.add(token);
      if (place.depth === rowDepth) records.push({ number: ++number, text: value.finish() });
    }
    yield records;
  }
}
