import { isJsonObject, member, type Json } from '../json/json.js';
import { invalid } from '../problem.js';

/** A path as T-SQL's JSON_VALUE and JSON_QUERY take it. A number is an index, a string a key. */
export interface SqlServerPath {
  strict: boolean;
  steps: (string | number)[];
}

const START = /^\s*(?:(lax|strict)\s+)?\$/i;
const PLAIN_KEY = /\.([\p{L}\p{M}\p{N}_$-]+)/u.source;
const QUOTED_KEY = /\.("(?:[^"\\\0-\x1f]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*")/.source;
const INDEX = /\[\s*(\d{1,9})\s*\]/.source;
const STEP = new RegExp(`${PLAIN_KEY}|${QUOTED_KEY}|${INDEX}`, 'uy');
const MAX_LENGTH = 10_000;

export function parseSqlServerPath(source: string, pointer: string): SqlServerPath {
  const start = source.length <= MAX_LENGTH && START.exec(source);
  if (!start)
    throw invalid(
      pointer,
      'must be a path such as $.info.tags[0], with "lax " or "strict " in front if you like',
    );
  const steps: (string | number)[] = [];
  const end = source.trimEnd().length;
  for (let at = start[0].length; at < end; at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const [matched, key, quoted, index] = STEP.exec(source) ?? [];
    if (!matched)
      throw invalid(
        pointer,
        `cannot be read from character ${at + 1}; write .key, ."any key" or [0]`,
      );
    steps.push(key ?? (quoted ? (JSON.parse(quoted) as string) : Number(index)));
  }
  return { strict: start[1]?.toLowerCase() === 'strict', steps };
}

export function follow(root: Json, { steps }: SqlServerPath): Json | undefined {
  let value: Json | undefined = root;
  for (const step of steps) {
    if (typeof step === 'number') value = Array.isArray(value) ? value[step] : undefined;
    else value = isJsonObject(value) ? member(value, step) : undefined;
  }
  return value;
}
