import { pointerTo } from '../../json/json.js';
import { LIMITS } from '../../limits.js';
import { overLimit } from '../../problem.js';
import { allOf, anyOf, not, type Logic } from './filter.js';
import type { Junctions } from './json-filter.schema.js';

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

  countCondition(count = 1): void {
    this.tally.conditions += count;
    if (this.tally.conditions <= LIMITS.conditions) return;
    throw overLimit(
      this.tally.root,
      `has more than the limit of ${LIMITS.conditions} conditions; "in" takes many values`,
    );
  }
}

type ParseLeaves<Body, Leaf> = (
  conditions: Omit<Body, keyof Junctions<Body>>,
  place: Place,
) => Logic<Leaf>[];

/**
 * The filters that must all hold: the object's own conditions and those that stand directly in its
 * AND list. As in Prisma, a nested filter that holds no condition is dropped, and only an empty OR
 * at the top matches nothing.
 */
export function parseLogic<Body extends Junctions<Body>, Leaf>(
  top: Body,
  topPlace: Place,
  parseLeaves: ParseLeaves<Body, Leaf>,
): Logic<Leaf>[] {
  const parseChildren = (given: Body | Body[] | undefined, place: Place, key: string) => {
    if (given === undefined) return [];
    const inner = place.nested(key);
    const children = Array.isArray(given)
      ? given.map((child, index) => parse(child, inner.at(index)))
      : [parse(given, inner)];
    return children.filter((filters) => filters.length > 0);
  };

  const parse = (body: Body, place: Place): Logic<Leaf>[] => {
    const isTop = place === topPlace;
    const { AND, OR, NOT, ...conditions } = body;
    const filters = parseLeaves(conditions, place);

    const required = parseChildren(AND, place, 'AND').flat();
    if (isTop) filters.push(...required);
    else if (required.length > 0) filters.push(allOf(required));

    const alternatives = parseChildren(OR, place, 'OR').map(allOf);
    if (alternatives.length > 0 || (isTop && OR !== undefined)) filters.push(anyOf(alternatives));

    for (const excluded of parseChildren(NOT, place, 'NOT')) filters.push(not(allOf(excluded)));
    return filters;
  };
  return parse(top, topPlace);
}
