import { LIMITS } from '../limits.js';
import { invalidFields, messageOf, overLimit, Problem, type FieldError } from '../problem.js';
import { pointerTo, type Json } from './json.js';
import { numberFault } from './numbers.js';
import { textFault } from './text.js';

/**
 * Room for the deepest filter around the deepest value. It keeps every recursive walk far from the
 * stack's end.
 */
const MAX_DEPTH = 4 * LIMITS.nesting;
const MAX_FAULTS = 100;
const NUMBER = /[-+.\deE]+/y;

/** Parses JSON, and refuses whatever would not come back out of the database as it went in. */
export function parseJson(text: string): Json {
  let value: Json;
  try {
    value = JSON.parse(text) as Json;
  } catch (error) {
    throw new Problem('unreadable', `This is not valid JSON: ${messageOf(error).toWellFormed()}.`);
  }
  const faults = findFaults(text);
  if (faults.length > 0) throw invalidFields(faults);
  return value;
}

/**
 * Reads the source of valid JSON, because JSON.parse has already rounded numbers and dropped
 * repeated keys. It goes through the text once. `path` holds the key or index at each open level,
 * and `keysSeen` the keys that each open object has had. Since the JSON is valid, a string is a key
 * exactly when it follows a `{`, or a comma in an object.
 */
function findFaults(text: string): FieldError[] {
  const faults: FieldError[] = [];
  const path: (string | number)[] = [];
  const keysSeen: (Set<string> | undefined)[] = [];
  let expectsKey = false;
  const report = (detail: string | undefined): void => {
    if (detail !== undefined)
      faults.push({ pointer: pointerTo('', ...path).toWellFormed(), detail });
  };

  for (let at = 0; at < text.length && faults.length < MAX_FAULTS; at++) {
    const char = text.charAt(at);
    const top = path.length - 1;
    if (char === '"') {
      const end = endOfString(text, at);
      const source = text.slice(at + 1, end);
      const string = source.includes('\\') ? (JSON.parse(`"${source}"`) as string) : source;
      if (expectsKey) {
        path[top] = string;
        if (string === '__proto__') report('is a key that JavaScript treats specially; rename it');
        if (keysSeen[top]?.has(string)) report('is given twice; keep one');
        keysSeen[top]?.add(string);
        expectsKey = false;
      }
      report(textFault(string));
      at = end;
    } else if (char === ',') {
      const place = path[top];
      expectsKey = typeof place === 'string';
      if (typeof place === 'number') path[top] = place + 1;
    } else if (char === '{' || char === '[') {
      if (path.length === MAX_DEPTH) throw tooDeep(pointerTo('', ...path.slice(0, 1)));
      expectsKey = char === '{';
      path.push(expectsKey ? '' : 0);
      keysSeen.push(expectsKey ? new Set() : undefined);
    } else if (char === '}' || char === ']') {
      path.pop();
      keysSeen.pop();
      expectsKey = false;
    } else if (char === '-' || (char >= '0' && char <= '9')) {
      NUMBER.lastIndex = at;
      NUMBER.test(text);
      report(numberFault(text.slice(at, NUMBER.lastIndex)));
      at = NUMBER.lastIndex - 1;
    }
  }
  return faults;
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); ; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
}

export const tooDeep = (pointer: string): Problem =>
  overLimit(
    pointer,
    `is nested too deeply: the limit is ${LIMITS.nesting} levels ` +
      `(${LIMITS.filterNesting} for a filter)`,
  );

/**
 * For a body that may come from a caller's own code: it meets the same checks as one that came as
 * text.
 */
export function toJson(body: unknown): Json | undefined {
  if (body === undefined) return undefined;
  const refuseLoss = (key: string, value: unknown): unknown => {
    if (typeof value === 'number' && !Number.isFinite(value))
      throw new Problem('invalid', `"${key}" is ${value}, which JSON cannot hold.`);
    return value;
  };
  return parseJson(JSON.stringify(body, refuseLoss));
}
