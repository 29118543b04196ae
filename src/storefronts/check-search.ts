// Refuses a search that asks for more than a storefront offers. None of this is what keeps hidden
// things hidden, which the view does. It tells the caller why a search would find nothing.

import { keysOfPointer, pointerTo, type Path } from '../json/json.js';
import { LIMITS } from '../limits.js';
import { invalid, overLimit } from '../problem.js';
import { leavesOf, testsWithin } from '../query/filter/filter.js';
import type { Where } from '../query/filter/where.schema.js';
import type { Query } from '../query/query.js';
import type { CheckedSearch } from '../query/search.schema.js';
import { parseSqlServerPath } from '../query/sql-server-path.js';

/** They move when a hidden key changes. */
const TELLTALE_FIELDS = ['version', 'updatedAt'];
const NOT_HERE = 'cannot be used in a storefront; leave it out';

/** For a body that has passed `toQuery`. `keys` are those that exist for shoppers. */
export function checkSearch(body: CheckedSearch, keys: ReadonlySet<string>): void {
  if (body.match === 'words') throw invalid('/match', 'is always "best" in a storefront');
  if (body.inherit === false) throw invalid('/inherit', 'is always true in a storefront');

  const checkPath = ([key]: Path, pointer: string): void => {
    if (key !== undefined && keys.has(key)) return;
    const listed = [...keys].join(', ') || 'it lists none';
    throw invalid(pointer, `must begin with one of this storefront's properties: ${listed}`);
  };

  for (const [where, pointer] of partsOf(body.where ?? {}, '/where')) {
    const { properties = {} } = where;
    if (Object.keys(properties).length > 0)
      checkPath(properties.path ?? [], pointerTo(pointer, 'properties', 'path'));
    const [filledField, ...filledPath] = keysOfPointer(where.filled ?? '');
    if (filledField === 'properties') checkPath(filledPath, pointerTo(pointer, 'filled'));
    const field = TELLTALE_FIELDS.find((name) => name in where);
    if (field) throw invalid(pointerTo(pointer, field), NOT_HERE);
  }

  for (const [key, pointer] of entriesOf(body.orderBy, '/orderBy')) {
    if ('path' in key) checkPath(key.path, pointerTo(pointer, 'path'));
    else if (TELLTALE_FIELDS.includes(key.field))
      throw invalid(pointerTo(pointer, 'field'), NOT_HERE);
  }

  for (const member of ['facets', 'summarize', 'select'] as const) {
    for (const [name, entry] of Object.entries<Target>(body[member] ?? {})) {
      const pointer = pointerTo('', member, name);
      if (entry.path) checkPath(entry.path, pointerTo(pointer, 'path'));
      for (const kind of ['value', 'query'] as const) {
        const [key] = parseSqlServerPath(entry[kind] ?? '$', pointer).steps;
        if (key !== undefined) checkPath([String(key)], pointerTo(pointer, kind));
      }
    }
  }
}

/** What a facet, a summary or a selection may point at. */
type Target = { field?: string; path?: Path; value?: string; query?: string };

/** One value or a list of them, each with its pointer. */
function entriesOf<Entry>(given: Entry | Entry[] | undefined, pointer: string): [Entry, string][] {
  if (given === undefined) return [];
  if (!Array.isArray(given)) return [[given, pointer]];
  return given.map((entry, index) => [entry, pointerTo(pointer, index)]);
}

/** The filter, and all those under its AND, OR and NOT. */
function* partsOf(where: Where, pointer: string): Generator<[Where, string]> {
  yield [where, pointer];
  for (const junction of ['AND', 'OR', 'NOT'] as const) {
    for (const [part, at] of entriesOf(where[junction], pointerTo(pointer, junction)))
      yield* partsOf(part, at);
  }
}

export function checkForStranger({ take, explain, where }: Query): void {
  if (take > LIMITS.strangerTake)
    throw overLimit('/take', `is over the limit of ${LIMITS.strangerTake} without a key`);
  if (explain) throw invalid('/explain', 'needs a key; leave it out');
  const conditions = where.flatMap(leavesOf).filter((condition) => condition.kind === 'json');
  for (const test of conditions.flatMap(testsWithin)) {
    if ('jsonPath' in test) throw invalid(test.pointer, 'needs a key; use another operator');
  }
}

/** Each condition and each facet is one pass over the products. */
export function passesOf({ where, facets = [] }: Query): number {
  const passes = where
    .flatMap(leavesOf)
    .map(({ kind }) => (kind === 'complete' ? LIMITS.conditionsOfComplete : 1));
  return passes.reduce((sum, count) => sum + count, facets.length + 1);
}
