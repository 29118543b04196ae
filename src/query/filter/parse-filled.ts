import { keysOfPointer, type Json } from '../../json/json.js';
import { LIMITS } from '../../limits.js';
import { invalid } from '../../problem.js';
import { CONTENT_FIELDS, factsOf, type ContentField } from '../product-fields.js';
import type { FilledCondition } from './filter.js';

/** RFC 6901, without the pointer to the whole. */
const isPointer = (text: string): boolean => text.startsWith('/') && !/~(?![01])/.test(text);

const hasParts = (field: ContentField): boolean => factsOf(field).column !== 'text';

/** Undefined unless the value is a JSON Pointer to something that a writer can fill. */
export function filledAt(pointer: Json): FilledCondition | undefined {
  if (typeof pointer !== 'string' || !isPointer(pointer)) return undefined;
  const [first, ...keys] = keysOfPointer(pointer);
  const field = CONTENT_FIELDS.find((known) => known === first);
  if (!field || keys.length > (hasParts(field) ? LIMITS.nesting : 0)) return undefined;
  return { kind: 'filled', field, keys };
}

/** Like `filledAt`, for input. `place` is where the pointer stands in the request. */
export function parseFilled(pointer: Json, place: string): FilledCondition {
  const condition = filledAt(pointer);
  if (condition) return condition;
  throw invalid(
    place,
    'must be a JSON Pointer into a product, such as "/media" or "/properties/color". ' +
      `The fields are ${CONTENT_FIELDS.join(', ')}`,
  );
}
