import { applyJsonPatch, type PatchOperation } from '../../json/json-patch.js';
import {
  isJsonObject,
  keysOfPointer,
  pointerTo,
  type Json,
  type JsonObject,
} from '../../json/json.js';
import { mergePatch } from '../../json/merge-patch.js';
import { invalid } from '../../problem.js';
import { READ_ONLY_FIELDS } from '../../query/product-fields.js';
import type { JsonPatch, MergePatch } from './patch.schema.js';

/**
 * From a product's JSON, which it may change in place, to the JSON that the product should have.
 */
export type ProductPatch = (product: JsonObject) => Json;

export function fromMergePatch(patch: MergePatch): ProductPatch {
  return (product) => {
    // It describes the stored `properties`, so it goes when those are replaced.
    if ('properties' in patch) delete product.propertiesNull;
    return mergePatch(product, patch);
  };
}

export function fromJsonPatch(patch: JsonPatch, pointer: string): ProductPatch {
  const operations = patch.map((entry, index) => toOperation(entry, pointerTo(pointer, index)));
  const edits = operations.filter(({ op }) => op !== 'test');
  const written = edits.flatMap((edit) => [
    edit,
    ...(edit.op === 'move' ? [{ ...edit, path: edit.from }] : []),
  ]);
  const readOnly = written.find(({ path }) =>
    READ_ONLY_FIELDS.some((field) => field === keysOfPointer(path)[0]),
  );
  if (readOnly)
    throw invalid(
      pointerTo(readOnly.at, 'path'),
      `would change ${readOnly.path}, which is read-only`,
    );
  const isBelow = ({ path }: { path: string }): boolean => path.startsWith('/properties/');
  const writes = (field: string): boolean =>
    written.some(({ path }) => path === '' || keysOfPointer(path)[0] === field);
  const dropsNullKind = writes('properties') && !writes('propertiesNull');
  // Null properties count as {}, unless the patch has first asked whether they are null.
  const opensAt = operations.findIndex(isBelow);

  return (product) => {
    let result = applyJsonPatch(product, opensAt < 0 ? operations : operations.slice(0, opensAt));
    if (opensAt >= 0) {
      if (isJsonObject(result)) result.properties ??= {};
      result = applyJsonPatch(result, operations.slice(opensAt));
    }
    if (isJsonObject(result) && dropsNullKind) delete result.propertiesNull;
    return result;
  };
}

/** RFC 6902 has the members ignored that an operation does not use. */
function toOperation({ op, from, value, ...entry }: JsonPatch[number], at: string): PatchOperation {
  const path = checkedPointer(entry.path, pointerTo(at, 'path'));
  if (op === 'remove') return { at, op, path };
  if (op === 'move' || op === 'copy')
    return { at, op, path, from: checkedPointer(from, pointerTo(at, 'from')) };
  if (value === undefined) throw invalid(pointerTo(at, 'value'), 'is required');
  return { at, op, path, value };
}

function checkedPointer(text: unknown, at: string): string {
  if (typeof text !== 'string' || /^[^/]|~(?![01])/.test(text))
    throw invalid(at, 'must be a JSON Pointer, such as /properties/engine/fuel');
  if (keysOfPointer(text).includes('__proto__'))
    throw invalid(at, 'names a key that JavaScript treats specially');
  return text;
}
