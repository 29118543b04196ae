import type { FieldCondition, JsonCondition, JsonTest } from '../../query/filter/filter.js';
import { isScalar, type Json, type Scalar } from '../../json/json.js';
import type { ResolvedCondition } from '../../query/sql/resolve-filter.js';
import { KIND, type Dictionary } from './dictionary.js';

/** Ordered so that AND is the least of its parts, and NOT is `TRUE - truth`. */
const [FALSE, UNKNOWN, TRUE] = [0, 1, 2];

type Truth = (code: number) => number;

const truthOf = (holds: boolean): number => (holds ? TRUE : FALSE);
const scalarsOf = (value: Json): Json[] => (Array.isArray(value) ? value : [value]);

/** Whether a dictionary alone gives the answer that SQL would. Collation and case folding are left to PostgreSQL. */
export function isKnownTest(test: JsonTest, { insensitive, cast }: JsonCondition): boolean {
  switch (test.op) {
    case 'is':
    case 'isNot':
      return true;
    case 'lt':
    case 'lte':
    case 'gt':
    case 'gte':
      return typeof test.value === 'number';
    case 'equals':
    case 'not':
    case 'string_contains':
    case 'string_starts_with':
    case 'string_ends_with':
      return !insensitive && isScalar(test.value);
    case 'in':
      return !insensitive && !cast;
    case 'array_contains':
      return scalarsOf(test.value).every(isScalar);
    default:
      return false;
  }
}

/** For each code, 1 where the condition is true; with `negated`, where it is false. A deleted product is neither. */
export function passingCodes(
  condition: ResolvedCondition,
  negated: boolean,
  dictionary: Dictionary,
): Uint8Array {
  const truth =
    condition.kind === 'json'
      ? conditionTruth(condition, dictionary)
      : condition.kind === 'field'
        ? fieldTruth(condition, dictionary)
        : testTruth({ op: 'in', values: condition.codes }, dictionary);
  const wanted = negated ? FALSE : TRUE;
  const passing = new Uint8Array(dictionary.size);
  for (let code: number = KIND.missing; code < passing.length; code++)
    passing[code] = Number(truth(code) === wanted);
  return passing;
}

function conditionTruth({ tests, orMissing }: JsonCondition, dictionary: Dictionary): Truth {
  const all = tests
    .map((test) => testTruth(test, dictionary))
    .reduce((a, b) => (code) => Math.min(a(code), b(code)));
  return orMissing ? (code) => (code === KIND.missing ? TRUE : all(code)) : all;
}

function fieldTruth({ test }: FieldCondition, dictionary: Dictionary): Truth {
  if (test.op === 'isNull') return (code) => truthOf(code === KIND.missing);
  const values = test.op === 'in' ? test.values : [test.value];
  const among = testTruth({ op: 'in', values }, dictionary);
  // As in SQL, NULL is certainly not in an empty list.
  return (code) => (code === KIND.missing && values.length > 0 ? UNKNOWN : among(code));
}

function testTruth(test: JsonTest, dictionary: Dictionary): Truth {
  const { kinds, numbers, elements } = dictionary;
  const ofText =
    (holds: (text: string) => boolean): Truth =>
    (code) =>
      kinds[code] === KIND.string ? truthOf(holds(dictionary.scalar(code) as string)) : UNKNOWN;
  const marked = (values: readonly Json[]): Uint8Array => {
    const marks = new Uint8Array(dictionary.size);
    for (const value of values) marks[dictionary.find(value as Scalar) ?? KIND.deleted] = 1;
    return marks;
  };
  const countIn = (marks: Uint8Array, code: number): number => {
    let count = 0;
    for (let at = dictionary.startOf(code), end = dictionary.endOf(code); at < end; at++)
      count += marks[elements[at]!]!;
    return count;
  };

  switch (test.op) {
    case 'equals':
    case 'not': {
      const equal = dictionary.find(test.value as Scalar);
      return (code) =>
        code === KIND.missing ? UNKNOWN : truthOf((code === equal) === (test.op === 'equals'));
    }
    case 'lt':
    case 'lte':
    case 'gt':
    case 'gte': {
      const [bound, sign, atBound] = [
        test.value as number,
        test.op.startsWith('g') ? 1 : -1,
        truthOf(test.op.endsWith('e')),
      ];
      return (code) =>
        kinds[code] !== KIND.number
          ? UNKNOWN
          : numbers[code] === bound
            ? atBound
            : truthOf(sign * numbers[code]! > sign * bound);
    }
    case 'string_contains':
      return ofText((text) => text.includes(test.value));
    case 'string_starts_with':
      return ofText((text) => text.startsWith(test.value));
    case 'string_ends_with':
      return ofText((text) => text.endsWith(test.value));
    case 'is':
    case 'isNot': {
      const ifMissing = { DbNull: TRUE, JsonNull: UNKNOWN, AnyNull: TRUE }[test.value];
      const is: Truth = (code) =>
        code === KIND.missing ? ifMissing : truthOf(code === KIND.null && test.value !== 'DbNull');
      return test.op === 'is' ? is : (code) => TRUE - is(code);
    }
    case 'in': {
      const marks = marked(test.values);
      return (code) =>
        truthOf(kinds[code] === KIND.array ? countIn(marks, code) > 0 : marks[code] === 1);
    }
    case 'array_contains': {
      const wanted = [...new Set(scalarsOf(test.value))];
      const marks = marked(wanted);
      return (code) =>
        kinds[code] === KIND.array ? truthOf(countIn(marks, code) === wanted.length) : UNKNOWN;
    }
    default:
      throw new Error(`isKnownTest lets no ${test.op} through.`);
  }
}
