import type { Json, Path } from '../api/types.js';
import { withValue } from '../common/json.js';
import { keyOf } from '../common/wording.js';

export const OPERATIONS = {
  raise: 'Raise by a percentage',
  set: 'Set a value',
  clear: 'Clear a value',
  replace: 'Rename a value',
  move: 'Rename a property',
  category: 'Move to a category',
};
export type Operation = keyof typeof OPERATIONS;

/** What the form holds. Each operation reads only its own members. */
export interface Edit {
  operation: Operation;
  path?: Path;
  value?: Json;
  percent: string;
  places: string;
  from: string;
  to: string;
}

/** The members of a bulk update that do the edit, or undefined while the form lacks something. */
export function membersOf({
  operation,
  path,
  value,
  percent,
  places,
  from,
  to,
}: Edit): object | undefined {
  if (operation === 'category') return to ? { merge: { category: to } } : undefined;
  if (!path) return undefined;
  switch (operation) {
    case 'raise': {
      // In binary, 1 + 14 / 100 is 1.1400000000000001.
      const multiply = Number((1 + Number(percent) / 100).toPrecision(12));
      return percent ? { steps: [{ path, multiply, round: Number(places) }] } : undefined;
    }
    case 'set':
      return value === undefined
        ? undefined
        : { merge: { properties: withValue({}, path, value) } };
    case 'clear':
      return { steps: [{ path, remove: true }] };
    case 'replace':
      return from && to ? { steps: [{ path, replace: { [from]: to } }] } : undefined;
    case 'move':
      return to.trim() ? { steps: [{ path, moveTo: path.with(-1, keyOf(to)) }] } : undefined;
  }
}
