import jsonPatch from 'fast-json-patch';
import { LIMITS } from '../limits.js';
import { invalid, invalidFields, Problem } from '../problem.js';
import { expectList, expectObject, expectOneOf, expectString, type Expect } from './expect.js';
import {
  canonicalJson,
  isJsonObject,
  keysOfPointer,
  member,
  nestsDeeperThan,
  pointerTo,
  type Json,
} from './json.js';
import { tooDeep } from './parse-json.js';

/** `at` is the operation's own place in the request. */
export type PatchOperation = { at: string; path: string } & (
  | { op: 'add' | 'replace' | 'test'; value: Json }
  | { op: 'move' | 'copy'; from: string }
  | { op: 'remove' }
);

export const PATCH_OPS = ['add', 'remove', 'replace', 'move', 'copy', 'test'] as const;

/** A few bytes of patch can copy a large value over and over. */
const MAX_HANDLED_BYTES = 16 * LIMITS.documentBytes;

const expectPointer: Expect<string> = (value, pointer) => {
  const text = expectString(value, pointer);
  if (/^[^/]|~(?![01])/.test(text))
    throw invalid(pointer, 'must be a JSON Pointer, such as /properties/engine/fuel');
  if (keysOfPointer(text).includes('__proto__'))
    throw invalid(pointer, 'names a key that JavaScript treats specially');
  return text;
};

export const parseJsonPatch: Expect<PatchOperation[]> = expectList((source, at): PatchOperation => {
  // RFC 6902 has other members ignored.
  const { op: name, path: target, from, value } = expectObject(source, at);
  const op = expectOneOf(PATCH_OPS)(name, pointerTo(at, 'op'));
  const path = expectPointer(target, pointerTo(at, 'path'));
  if (op === 'remove') return { at, op, path };
  if (op === 'move' || op === 'copy')
    return { at, op, path, from: expectPointer(from, pointerTo(at, 'from')) };
  if (value === undefined) throw invalid(pointerTo(at, 'value'), 'is required');
  return { at, op, path, value };
}, Infinity);

/**
 * RFC 6902, changing `document` in place. The library does the edits. Each pointer is checked here first, because it
 * would take inherited members and `01` for keys and indexes, and because a document must not outgrow its limits on the way.
 */
export function applyJsonPatch(document: Json, operations: readonly PatchOperation[]): Json {
  let root = document;
  let [size, handled] = [JSON.stringify(root).length, 0];
  const measured = (value: Json): string => {
    const text = JSON.stringify(value);
    if ((handled += text.length) > MAX_HANDLED_BYTES)
      throw new Problem('too_large', 'The patch moves more than the limit of 32 MiB. Split it.');
    return text;
  };

  for (const operation of operations) {
    const { at, op, path } = operation;
    const existing = (key: 'path' | 'from', pointer: string): Json => {
      const value = find(root, keysOfPointer(pointer));
      if (value === undefined) throw failed(pointerTo(at, key), `leads to nothing at "${pointer}"`);
      return value;
    };
    const remove = (key: 'path' | 'from', pointer: string): Json => {
      const value = existing(key, pointer);
      size -= measured(value).length;
      root = jsonPatch.applyOperation(
        root,
        { op: 'remove', path: pointer },
        false,
        true,
        false,
      ).newDocument;
      return value;
    };
    const add = (value: Json): void => {
      const keys = keysOfPointer(path);
      if (keys.length > 0 && !canHold(find(root, keys.slice(0, -1)), keys.at(-1) ?? '')) {
        throw failed(pointerTo(at, 'path'), `is no place in an object or an array: "${path}"`);
      }
      if (
        keys.length > LIMITS.nesting + 1 ||
        nestsDeeperThan(value, LIMITS.nesting + 1 - keys.length)
      )
        throw tooDeep(at);
      const text = measured(value);
      root = jsonPatch.applyOperation(
        root,
        { op: 'add', path, value: JSON.parse(text) as Json },
        false,
        true,
        false,
      ).newDocument;
      // The running size counts what was overwritten too, so it only says when to measure.
      if (
        (size += text.length) > 2 * LIMITS.documentBytes &&
        (size = measured(root).length) > 2 * LIMITS.documentBytes
      ) {
        throw new Problem(
          'too_large',
          `At ${at}, the patch grows the product past the limit of 2 MiB.`,
        );
      }
    };

    if (op === 'test') {
      const value = existing('path', path);
      measured(value);
      if (canonicalJson(value) !== canonicalJson(operation.value))
        throw failed(at, `is a test that failed: "${path}" holds another value`);
    } else if (op === 'copy') add(existing('from', operation.from));
    else if (op === 'move') {
      if (path.startsWith(`${operation.from}/`))
        throw invalid(at, 'would move a value into itself');
      add(remove('from', operation.from));
    } else {
      if (op !== 'add') remove('path', path);
      if ('value' in operation) add(operation.value);
    }
  }
  return root;
}

const failed = (pointer: string, detail: string): Problem =>
  invalidFields([{ pointer, detail }], 'patch_failed');

const isIndex = (key: string): boolean => /^(0|[1-9]\d*)$/.test(key);

function find(root: Json, keys: string[]): Json | undefined {
  let value: Json | undefined = root;
  for (const key of keys) {
    if (Array.isArray(value)) value = isIndex(key) ? value[Number(key)] : undefined;
    else value = isJsonObject(value) ? member(value, key) : undefined;
  }
  return value;
}

const canHold = (parent: Json | undefined, key: string): boolean =>
  Array.isArray(parent)
    ? key === '-' || (isIndex(key) && Number(key) <= parent.length)
    : isJsonObject(parent);
