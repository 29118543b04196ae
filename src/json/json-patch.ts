import jsonPatch from 'fast-json-patch';
import { LIMITS } from '../limits.js';
import { invalid, invalidFields, Problem } from '../problem.js';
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

/** A few bytes of patch can copy a large value over and over. */
const MAX_HANDLED_BYTES = 16 * LIMITS.documentBytes;
/** A patch may add before it removes. */
const MAX_INTERIM_BYTES = 2 * LIMITS.documentBytes;

/**
 * RFC 6902, changing `document` in place. The library does the edits. Each pointer is checked here
 * first, because the library would take inherited members and `01` for keys and indexes, and
 * because a document must not outgrow its limits on the way.
 */
export function applyJsonPatch(document: Json, operations: readonly PatchOperation[]): Json {
  const patching = new Patching(document);
  for (const operation of operations) patching.apply(operation);
  return patching.root;
}

class Patching {
  /** It counts what was overwritten too, so it only says when to measure. */
  private roughSize: number;
  private handledBytes = 0;

  constructor(public root: Json) {
    this.roughSize = JSON.stringify(root).length;
  }

  apply(operation: PatchOperation): void {
    const { at, path } = operation;
    switch (operation.op) {
      case 'add':
        return this.add(path, operation.value, at);
      case 'remove':
        return void this.remove(path, pointerTo(at, 'path'));
      case 'replace':
        this.remove(path, pointerTo(at, 'path'));
        return this.add(path, operation.value, at);
      case 'copy':
        return this.add(path, this.existing(operation.from, pointerTo(at, 'from')), at);
      case 'move':
        if (path.startsWith(`${operation.from}/`))
          throw invalid(at, 'would move a value into itself');
        return this.add(path, this.remove(operation.from, pointerTo(at, 'from')), at);
      case 'test':
        return this.test(path, operation.value, at);
    }
  }

  private test(path: string, expected: Json, at: string): void {
    const value = this.existing(path, pointerTo(at, 'path'));
    this.handle(value);
    if (canonicalJson(value) !== canonicalJson(expected))
      throw failed(at, `is a test that failed: "${path}" holds another value`);
  }

  private existing(path: string, at: string): Json {
    const value = find(this.root, keysOfPointer(path));
    if (value === undefined) throw failed(at, `leads to nothing at "${path}"`);
    return value;
  }

  private remove(path: string, at: string): Json {
    const value = this.existing(path, at);
    this.roughSize -= this.handle(value).length;
    this.edit({ op: 'remove', path });
    return value;
  }

  private add(path: string, value: Json, at: string): void {
    const keys = keysOfPointer(path);
    if (keys.length > 0 && !canHold(find(this.root, keys.slice(0, -1)), keys.at(-1) ?? ''))
      throw failed(pointerTo(at, 'path'), `is no place in an object or an array: "${path}"`);
    const levelsLeft = LIMITS.nesting + 1 - keys.length;
    if (levelsLeft < 0 || nestsDeeperThan(value, levelsLeft)) throw tooDeep(at);

    const text = this.handle(value);
    this.edit({ op: 'add', path, value: JSON.parse(text) as Json });
    this.roughSize += text.length;
    if (this.roughSize <= MAX_INTERIM_BYTES) return;
    this.roughSize = this.handle(this.root).length;
    if (this.roughSize <= MAX_INTERIM_BYTES) return;
    throw new Problem(
      'too_large',
      `At ${at}, the patch grows the product past the limit of 2 MiB.`,
    );
  }

  private edit(operation: jsonPatch.Operation): void {
    // Without the library's checks, in place, and with `constructor` as a key like any other.
    this.root = jsonPatch.applyOperation(this.root, operation, false, true, false).newDocument;
  }

  /** The value as text, counted towards the work that one patch may cause. */
  private handle(value: Json): string {
    const text = JSON.stringify(value);
    this.handledBytes += text.length;
    if (this.handledBytes > MAX_HANDLED_BYTES)
      throw new Problem('too_large', 'The patch moves more than the limit of 32 MiB. Split it.');
    return text;
  }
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
