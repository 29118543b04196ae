import { isJsonText } from '../../formats/column-profile.js';
import type { Line, TextFile } from '../../formats/text-file.js';

const isFilled = ({ text }: Line): boolean => text === undefined || /\S/.test(text);

export async function* jsonLines(file: TextFile): AsyncGenerator<Line[]> {
  for await (const lines of file.lines())
    yield lines.filter(isFilled).map(({ number, text }) => ({ number, text: text?.trim() }));
}

/**
 * Whether one of the first lines is a whole object with more after it. Even the first line may be a
 * broken one.
 */
export async function isJsonLines(file: TextFile): Promise<boolean> {
  if ((await file.head()).trimStart().startsWith('[')) return false;
  const first: (string | undefined)[] = [];
  for await (const lines of file.lines()) {
    if (
      first.push(
        ...lines
          .filter(isFilled)
          .slice(0, 3)
          .map((line) => line.text?.trim()),
      ) >= 3
    )
      break;
  }
  if (first.length === 0) return true;
  if (first.length === 1) return /\.(jsonl|ndjson)$/i.test(file.file.name);
  const [one, two, three] = first;
  return isWholeObject(one) || (isWholeObject(two) && !/^[,\]}]/.test(three ?? ''));
}

const isWholeObject = (line = ''): boolean => line.startsWith('{') && isJsonText(line);
