import { expectObject } from '../../json/expect.js';
import { applyJsonPatch, parseJsonPatch } from '../../json/json-patch.js';
import {
  isJsonObject,
  keysOfPointer,
  pointerTo,
  type Json,
  type JsonObject,
} from '../../json/json.js';
import { mergePatch } from '../../json/merge-patch.js';
import { invalid } from '../../problem.js';
import { PRODUCT_FIELDS, READ_ONLY_FIELDS } from '../../query/product.js';

/** From a product's JSON, which it may change in place, to the JSON that the product should have. */
export type ProductPatch = (product: JsonObject) => Json;

export function parseMergePatch(source: Json | undefined, pointer: string): ProductPatch {
  const patch = expectObject(source, pointer, PRODUCT_FIELDS);
  return ({ propertiesNull, ...product }) =>
    mergePatch(
      'properties' in patch || !propertiesNull ? product : { ...product, propertiesNull },
      patch,
    );
}

export function parseOperations(source: Json | undefined, pointer: string): ProductPatch {
  const operations = parseJsonPatch(source, pointer);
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
  const [writesProperties, writesKind] = [writes('properties'), writes('propertiesNull')];
  // Null properties count as {}, unless the patch has first asked whether they are null.
  const opensAt = operations.findIndex(isBelow);

  return (product) => {
    let result = applyJsonPatch(product, opensAt < 0 ? operations : operations.slice(0, opensAt));
    if (opensAt >= 0) {
      if (isJsonObject(result)) result.properties ??= {};
      result = applyJsonPatch(result, operations.slice(opensAt));
    }
    if (isJsonObject(result) && writesProperties && !writesKind) delete result.propertiesNull;
    return result;
  };
}
