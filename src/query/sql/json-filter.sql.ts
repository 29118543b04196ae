import {
  escapeLike,
  identifier,
  jsonb,
  jsonbArray,
  sql,
  sqlAnd,
  sqlOr,
  type Sql,
} from '../../database/sql.js';
import { containedDocuments, containmentIsExact } from '../filter/containment.js';
import { foldFilter } from '../filter/filter.js';
import type { Cast, JsonCondition, JsonFilter, JsonTest, NullKind } from '../filter/filter.js';
import type { Comparison } from '../filter/operators.js';
import type { Path, Scalar } from '../../json/json.js';

export const COMPARE: Record<Comparison, Sql> = {
  lt: sql`<`,
  lte: sql`<=`,
  gt: sql`>`,
  gte: sql`>=`,
};
const CAST_FUNCTIONS: Record<Cast, Sql> = {
  number: sql`shelfmark_number`,
  date: sql`shelfmark_date`,
};

/**
 * The JSON that a filter looks at: a column, which may have a GIN index, or an element `depth`
 * arrays further in.
 */
export interface Subject {
  json: Sql;
  depth: number;
}

export const jsonAt = (json: Sql, path: Path): Sql =>
  path.length === 0 ? json : sql`(${json} #> ${path}::text[])`;

/**
 * What ranges and sorting compare. Missing and null are both NULL. Expression indexes are built on
 * this.
 */
export const sortable = (value: Sql, cast: Cast | undefined): Sql =>
  cast ? sql`${CAST_FUNCTIONS[cast]}(${value})` : sql`nullif(${value}, 'null'::jsonb)`;

export const arrayElements = (value: Sql): Sql =>
  sql`jsonb_array_elements(CASE WHEN jsonb_typeof(${value}) = 'array' THEN ${value} END)`;

export const jsonFilterSql = (filter: JsonFilter, subject: Subject): Sql =>
  foldFilter<JsonCondition, Sql>(filter, {
    leaf: (leaf, negated) => jsonConditionSql(leaf, subject, negated),
    and: sqlAnd,
    or: sqlOr,
  });

/**
 * True exactly where the condition is true; with `negated`, exactly where it is false. Unknown is
 * neither.
 */
export function jsonConditionSql(
  condition: JsonCondition,
  subject: Subject,
  negated: boolean,
): Sql {
  const value = jsonAt(subject.json, condition.path);
  const compared = condition.cast ? sortable(value, condition.cast) : value;
  const parts = condition.tests.map((test) => {
    const { holds, knownFor, isTwoValued } = condition.cast
      ? castTruth(test, value, condition.cast)
      : truth(test, value, condition.insensitive, subject);
    const guards = knownFor ? [sql`jsonb_typeof(${value}) = ${knownFor}`] : [];
    if (negated)
      return sqlAnd([...guards, isTwoValued ? sql`(${holds}) IS NOT TRUE` : sql`NOT (${holds})`]);

    const documents = subject.depth === 0 ? containedDocuments(condition, test) : undefined;
    if (!documents) return sqlAnd([...guards, holds]);
    const indexed = sqlOr(documents.map((document) => sql`${subject.json} @> ${jsonb(document)}`));
    return containmentIsExact(condition, test) ? indexed : sqlAnd([indexed, ...guards, holds]);
  });
  if (negated)
    return condition.orMissing
      ? sqlAnd([sqlOr(parts), sql`${compared} IS NOT NULL`])
      : sqlOr(parts);
  return condition.orMissing ? sqlOr([sqlAnd(parts), sql`${compared} IS NULL`]) : sqlAnd(parts);
}

interface Truth {
  holds: Sql;
  /** For any other type, the test is unknown. */
  knownFor?: string;
  /** Where `holds` is NULL, the test is false rather than unknown. */
  isTwoValued?: boolean;
}

function truth(test: JsonTest, value: Sql, insensitive: boolean, subject: Subject): Truth {
  const folded = (json: Sql): Sql => (insensitive ? sql`lower(${json}::text)` : json);
  const like = (pattern: string): Truth => ({
    knownFor: 'string',
    holds: insensitive
      ? sql`lower(${value} #>> '{}') LIKE lower(${pattern})`
      : sql`${value} #>> '{}' LIKE ${pattern}`,
  });
  const twoValued = (holds: Sql): Truth => ({ holds, isTwoValued: true });

  switch (test.op) {
    case 'equals':
      return { holds: sql`${folded(value)} = ${folded(jsonb(test.value))}` };
    case 'not':
      return { holds: sql`${folded(value)} <> ${folded(jsonb(test.value))}` };
    case 'lt':
    case 'lte':
    case 'gt':
    case 'gte':
      return {
        knownFor: typeof test.value,
        holds: sql`${sortable(value, undefined)} ${COMPARE[test.op]} ${jsonb(test.value)}`,
      };
    case 'string_contains':
      return like(`%${escapeLike(test.value)}%`);
    case 'string_starts_with':
      return like(`${escapeLike(test.value)}%`);
    case 'string_ends_with':
      return like(`%${escapeLike(test.value)}`);
    case 'array_contains':
      return { knownFor: 'array', holds: sql`${value} @> ${jsonb(test.value)}` };
    case 'array_starts_with':
      return { knownFor: 'array', holds: sql`${value} -> 0 = ${jsonb(test.value)}` };
    case 'array_ends_with':
      return { knownFor: 'array', holds: sql`${value} -> -1 = ${jsonb(test.value)}` };
    case 'is':
      return { holds: isNull(value, test.value) };
    case 'isNot':
      return { holds: sql`NOT ${isNull(value, test.value)}` };
    case 'in':
      return twoValued(
        aloneOrInArray(
          value,
          (one) => sql`${folded(one)} = ANY (${choices(test.values, insensitive)})`,
        ),
      );
    case 'has_any_key':
      return twoValued(sql`${value} ?| ${test.keys}::text[]`);
    case 'has_all_keys':
      return twoValued(sql`${value} ?& ${test.keys}::text[]`);
    case 'contains':
      return twoValued(sql`${value} @> ${jsonb(test.value)}`);
    case 'contained_by':
      return twoValued(sql`${value} <@ ${jsonb(test.value)}`);
    case 'path_exists':
      return twoValued(sql`${value} @? ${test.jsonPath}::jsonpath`);
    case 'path_match':
      return twoValued(sql`${value} @@ ${test.jsonPath}::jsonpath`);
    case 'some':
    case 'every':
    case 'none': {
      const element = identifier(`element_${subject.depth}`);
      const passes = jsonFilterSql(test.filter, { json: element, depth: subject.depth + 1 });
      const sought = test.op === 'every' ? sql`${passes} IS NOT TRUE` : passes;
      const exists = sql`EXISTS (SELECT FROM ${arrayElements(value)} ${element} WHERE ${sought})`;
      return { holds: test.op === 'some' ? exists : sql`NOT ${exists}` };
    }
  }
}

/** Under a cast, whatever does not convert counts as missing. */
function castTruth(test: JsonTest, value: Sql, cast: Cast): Truth {
  const number = sortable(value, cast);
  switch (test.op) {
    case 'equals':
    case 'not':
    case 'lt':
    case 'lte':
    case 'gt':
    case 'gte': {
      const operator = { ...COMPARE, equals: sql`=`, not: sql`<>` }[test.op];
      return { holds: sql`${number} ${operator} ${JSON.stringify(test.value)}::numeric` };
    }
    case 'in':
      return {
        holds: aloneOrInArray(
          value,
          (one) => sql`${sortable(one, cast)} = ANY (${test.values.map(String)}::numeric[])`,
        ),
        isTwoValued: true,
      };
    case 'is':
      return { holds: isNull(sql`to_jsonb(${number})`, test.value) };
    case 'isNot':
      return { holds: sql`NOT ${isNull(sql`to_jsonb(${number})`, test.value)}` };
    default:
      throw new Error(`The parser lets no cast through with ${test.op}.`);
  }
}

function isNull(value: Sql, kind: NullKind): Sql {
  if (kind === 'DbNull') return sql`(${value} IS NULL)`;
  return kind === 'JsonNull'
    ? sql`(${value} = 'null')`
    : sql`(${sortable(value, undefined)} IS NULL)`;
}

const choices = (values: Scalar[], insensitive: boolean): Sql =>
  insensitive
    ? sql`ARRAY(SELECT lower(choice::text) FROM unnest(${jsonbArray(values)}) choice)`
    : jsonbArray(values);

const aloneOrInArray = (value: Sql, matches: (one: Sql) => Sql): Sql => sql`(
  ${matches(value)} OR jsonb_typeof(${value}) = 'array'
    AND EXISTS (SELECT FROM ${arrayElements(value)} one WHERE ${matches(sql`one`)})
)`;
