import { isIndexKey, isJsonObject, isScalar, type Json, type Path } from '../../json/json.js';
import { foldFilter, type JsonCondition, type JsonFilter, type JsonTest } from './filter.js';

/** Past this many, checking each document on each row costs more than the index saves. */
const MAX_DOCUMENTS = 200;

/**
 * Documents of which the root must contain at least one (`@>`) for the test to be true. That is the
 * only question the GIN index can answer. It may be true of more rows than the test is.
 */
export function containedDocuments(condition: JsonCondition, test: JsonTest): Json[] | undefined {
  if (condition.cast) return undefined;
  const documents = containedValues(test, condition.insensitive);
  return documents && nest(condition.path, documents);
}

/** Whether containment says exactly what the test says, so that it can stand alone. */
export function containmentIsExact({ path }: JsonCondition, test: JsonTest): boolean {
  if (path.length === 0 || path.some(isIndexKey)) return false;
  return (
    test.op === 'in' || test.op === 'contains' || (test.op === 'equals' && isScalar(test.value))
  );
}

function containedValues(test: JsonTest, insensitive: boolean): Json[] | undefined {
  // A scalar is contained in an array that holds it, but only at the top of `@>`, not below a key.
  const aloneOrInArray = (value: Json): Json[] => (isScalar(value) ? [value, [value]] : [value]);
  switch (test.op) {
    case 'equals':
      return insensitive ? undefined : [test.value];
    case 'in':
      return insensitive ? undefined : test.values.flatMap(aloneOrInArray);
    case 'contains':
      return aloneOrInArray(test.value);
    case 'array_contains':
      return isJsonObject(test.value)
        ? undefined
        : [isScalar(test.value) ? [test.value] : test.value];
    case 'array_starts_with':
    case 'array_ends_with':
      return [[test.value]];
    case 'some':
      return documentsOf(test.filter)?.map((element) => [element]);
    default:
      return undefined;
  }
}

function documentsOf(filter: JsonFilter): Json[] | undefined {
  const first = (all: (Json[] | undefined)[]): Json[] | undefined =>
    all.find((documents) => documents);
  return foldFilter<JsonCondition, Json[] | undefined>(filter, {
    leaf: (leaf, negated) =>
      negated || leaf.orMissing
        ? undefined
        : first(leaf.tests.map((test) => containedDocuments(leaf, test))),
    and: first,
    or: (all) => (all.every((documents) => documents !== undefined) ? all.flat() : undefined),
  });
}

/**
 * A key such as "0" may name an object's member or an array's element, so it doubles the documents.
 */
function nest(path: Path, values: Json[]): Json[] | undefined {
  let documents = values;
  for (const key of path.toReversed()) {
    if (documents.length > MAX_DOCUMENTS) break;
    documents = documents.flatMap((inner): Json[] =>
      isIndexKey(key) ? [{ [key]: inner }, [inner]] : [{ [key]: inner }],
    );
  }
  return documents.length > MAX_DOCUMENTS ? undefined : documents;
}
