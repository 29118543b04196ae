import type { FieldCondition, JsonCondition, JsonTest } from '../../query/filter/filter.js';
import { isScalar, type Json, type Scalar } from '../../json/json.js';
import type { ResolvedCondition } from '../../query/sql/resolve-filter.js';
import { KIND, type Dictionary } from './dictionary.js';

// Filters have three truth values, as in SQL and Prisma. A test of a missing value, or of a value
// of the wrong type, is mostly UNKNOWN, and such a product matches neither the test nor its NOT.
// The values are numbered so that AND is the minimum of its parts, and NOT is `TRUE - truth`.
const FALSE = 0;
const UNKNOWN = 1;
const TRUE = 2;

/** The truth value of a test for the value that has this code. */
type Truth = (code: number) => number;

const truthOf = (holds: boolean): number => (holds ? TRUE : FALSE);
const asList = (value: Json): Json[] => (Array.isArray(value) ? value : [value]);

/**
 * Whether a dictionary alone gives the answer that SQL would. Collation and case folding are left
 * to PostgreSQL.
 */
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
      return asList(test.value).every(isScalar);
    default:
      return false;
  }
}

/**
 * The truth table of a condition: for each code of the dictionary, 1 if products with that value
 * pass and 0 if they do not.
 *
 * `foldFilter` has pushed every NOT down to the conditions. A plain condition passes where it is
 * TRUE, a negated one where it is FALSE, and neither where it is UNKNOWN. The third value therefore
 * ends here, and AND and OR work on plain sets of slots. The code of deleted products never passes.
 */
export function passingCodes(
  condition: ResolvedCondition,
  negated: boolean,
  dictionary: Dictionary,
): Uint8Array {
  const truth = conditionTruth(condition, dictionary);
  const wanted = negated ? FALSE : TRUE;
  const passing = new Uint8Array(dictionary.size);
  for (let code = KIND.deleted + 1; code < passing.length; code++) {
    passing[code] = Number(truth(code) === wanted);
  }
  return passing;
}

function conditionTruth(condition: ResolvedCondition, dictionary: Dictionary): Truth {
  if (condition.kind === 'json') return pathTruth(condition, dictionary);
  if (condition.kind === 'field') return fieldTruth(condition, dictionary);
  if (condition.kind === 'filled') return (code) => truthOf(code === KIND.true);
  // The others have been resolved to a list of categories or collections.
  return inTruth(condition.codes, dictionary);
}

function pathTruth({ tests, orMissing }: JsonCondition, dictionary: Dictionary): Truth {
  const allTests = tests.map((test) => testTruth(test, dictionary)).reduce(and);
  if (!orMissing) return allTests;
  return (code) => (code === KIND.missing ? TRUE : allTests(code));
}

function fieldTruth({ test }: FieldCondition, dictionary: Dictionary): Truth {
  if (test.op === 'isNull') return (code) => truthOf(code === KIND.missing);
  const values = test.op === 'in' ? test.values : [test.value];
  const isAmong = inTruth(values, dictionary);
  // As in SQL, NULL is certainly not in an empty list.
  return (code) => (code === KIND.missing && values.length > 0 ? UNKNOWN : isAmong(code));
}

function testTruth(test: JsonTest, dictionary: Dictionary): Truth {
  switch (test.op) {
    case 'equals':
      return equalsTruth(test.value as Scalar, dictionary);
    case 'not':
      return not(equalsTruth(test.value as Scalar, dictionary));
    case 'lt':
    case 'lte':
    case 'gt':
    case 'gte':
      return comparisonTruth(test.op, test.value as number, dictionary);
    case 'string_contains':
      return textTruth((text) => text.includes(test.value), dictionary);
    case 'string_starts_with':
      return textTruth((text) => text.startsWith(test.value), dictionary);
    case 'string_ends_with':
      return textTruth((text) => text.endsWith(test.value), dictionary);
    case 'is':
      return NULL_TRUTHS[test.value];
    case 'isNot':
      return not(NULL_TRUTHS[test.value]);
    case 'in':
      return inTruth(test.values, dictionary);
    case 'array_contains':
      return containsTruth(asList(test.value), dictionary);
    default:
      throw new Error(`isKnownTest lets no ${test.op} through.`);
  }
}

function and(a: Truth, b: Truth): Truth {
  return (code) => Math.min(a(code), b(code));
}

function not(truth: Truth): Truth {
  return (code) => TRUE - truth(code);
}

/** To Prisma, a missing value is `DbNull` and JSON's null is `JsonNull`. */
const NULL_TRUTHS = {
  DbNull: (code) => truthOf(code === KIND.missing),
  JsonNull: (code) => (code === KIND.missing ? UNKNOWN : truthOf(code === KIND.null)),
  AnyNull: (code) => truthOf(code === KIND.missing || code === KIND.null),
} satisfies Record<string, Truth>;

function equalsTruth(value: Scalar, dictionary: Dictionary): Truth {
  const codeOfValue = dictionary.find(value);
  return (code) => (code === KIND.missing ? UNKNOWN : truthOf(code === codeOfValue));
}

function comparisonTruth(
  op: 'lt' | 'lte' | 'gt' | 'gte',
  bound: number,
  { kinds, numbers }: Dictionary,
): Truth {
  const includesBound = op === 'lte' || op === 'gte';
  const wantsGreater = op === 'gt' || op === 'gte';
  return (code) => {
    if (kinds[code] !== KIND.number) return UNKNOWN;
    const value = numbers[code]!;
    if (value === bound) return truthOf(includesBound);
    return truthOf(wantsGreater ? value > bound : value < bound);
  };
}

function textTruth(holds: (text: string) => boolean, dictionary: Dictionary): Truth {
  const { kinds } = dictionary;
  return (code) => {
    if (kinds[code] !== KIND.string) return UNKNOWN;
    return truthOf(holds(dictionary.scalar(code) as string));
  };
}

/** True for one of `values`, and for an array that holds one. It is never unknown. */
function inTruth(values: readonly Json[], dictionary: Dictionary): Truth {
  const { kinds } = dictionary;
  const marks = markCodes(values, dictionary);
  return (code) => {
    if (kinds[code] !== KIND.array) return truthOf(marks[code] === 1);
    return truthOf(countMarkedElements(code, marks, dictionary) > 0);
  };
}

/** True for an array that holds all of `values`. */
function containsTruth(values: readonly Json[], dictionary: Dictionary): Truth {
  const { kinds } = dictionary;
  const distinctValues = [...new Set(values)];
  const marks = markCodes(distinctValues, dictionary);
  return (code) => {
    if (kinds[code] !== KIND.array) return UNKNOWN;
    return truthOf(countMarkedElements(code, marks, dictionary) === distinctValues.length);
  };
}

/** For each code, 1 if its value is among the scalars `values`. */
function markCodes(values: readonly Json[], dictionary: Dictionary): Uint8Array {
  const marks = new Uint8Array(dictionary.size);
  for (const value of values) {
    const code = dictionary.find(value as Scalar);
    if (code !== undefined) marks[code] = 1;
  }
  return marks;
}

function countMarkedElements(arrayCode: number, marks: Uint8Array, dictionary: Dictionary): number {
  const { elements } = dictionary;
  const end = dictionary.endOf(arrayCode);
  let count = 0;
  for (let at = dictionary.startOf(arrayCode); at < end; at++) count += marks[elements[at]!]!;
  return count;
}
