import { expectObject } from '../../json/expect.js';
import { pointerTo, type Json, type JsonObject } from '../../json/json.js';
import { LIMITS } from '../../limits.js';
import { overLimit } from '../../problem.js';
import { allOf, anyOf, not, type Logic } from './filter.js';

/** A place in a filter. It keeps the count that the limits on conditions and nesting apply to. */
export class Place {
  constructor(
    readonly pointer: string,
    private readonly depth = 0,
    private readonly tally = { conditions: 0, root: pointer },
  ) {}

  at(key: string | number): Place {
    return new Place(pointerTo(this.pointer, key), this.depth, this.tally);
  }

  nested(key: string): Place {
    const place = new Place(pointerTo(this.pointer, key), this.depth + 1, this.tally);
    if (place.depth <= LIMITS.filterNesting) return place;
    throw overLimit(
      place.pointer,
      `is nested too deeply: the limit for a filter is ${LIMITS.filterNesting} levels`,
    );
  }

  countCondition(): void {
    if (++this.tally.conditions <= LIMITS.conditions) return;
    throw overLimit(
      this.tally.root,
      `has more than the limit of ${LIMITS.conditions} conditions; "in" takes many values`,
    );
  }
}

export const LOGIC_KEYS = ['AND', 'OR', 'NOT'];

type ParseLeaves<Leaf> = (members: JsonObject, place: Place) => Logic<Leaf>[];

/**
 * The filters that must all hold: the object's own conditions and those that stand directly in its AND list.
 * As in Prisma, a nested filter that holds no condition is dropped, and only an empty OR at the top matches nothing.
 */
export function parseLogic<Leaf>(
  value: Json | undefined,
  place: Place,
  parseLeaves: ParseLeaves<Leaf>,
): Logic<Leaf>[] {
  const parse = (source: Json | undefined, here: Place, isTop: boolean): Logic<Leaf>[] => {
    const { AND, OR, NOT, ...members } = expectObject(source, here.pointer);
    const children = (key: string, given: Json | undefined): Logic<Leaf>[][] => {
      if (given === undefined) return [];
      const inner = here.nested(key);
      const parsed = Array.isArray(given)
        ? given.map((child, index) => parse(child, inner.at(index), false))
        : [parse(given, inner, false)];
      return parsed.filter((filters) => filters.length > 0);
    };

    const filters = parseLeaves(members, here);
    const required = children('AND', AND).flat();
    if (isTop) filters.push(...required);
    else if (required.length > 0) filters.push(allOf(required));
    const alternatives = children('OR', OR).map(allOf);
    if (alternatives.length > 0 || (isTop && OR !== undefined)) filters.push(anyOf(alternatives));
    return [...filters, ...children('NOT', NOT).map((excluded) => not(allOf(excluded)))];
  };
  return parse(value, place, true);
}
