import { z } from 'zod';
import { pointerTo, type Json } from '../json/json.js';
import { invalid, invalidFields, overLimit, type Problem } from '../problem.js';

type Issue = z.core.$ZodIssue;

/** A larger body may hold a million faults, so the search for them ends at the first. */
const MAX_FULLY_CHECKED_CHARS = 64 * 1024;

/** The message of a union that has none of its own. `toProblem` then looks at its alternatives. */
const PLAIN_UNION = 'fits none of the alternatives';

const EXPECTED: Record<string, string> = {
  string: 'must be a string',
  number: 'must be a number',
  boolean: 'must be true or false',
  array: 'must be an array',
  object: 'must be a JSON object',
  record: 'must be a JSON object',
};

/**
 * Gives the value the schema's type, or throws a 422 that names the place of one fault. `pointer`
 * is the value's own place in the request. The value itself is returned, with its keys in order.
 */
export function parseWith<Value>(
  schema: z.ZodType<Value>,
  value: Json | undefined,
  pointer = '',
): Value {
  if (z.validate(schema, value)) return value as Value;
  const options: z.core.ParseContextInternal<Issue> = {
    error: messageOf,
    reportInput: true,
    abortEarly: JSON.stringify(value ?? null).length > MAX_FULLY_CHECKED_CHARS,
  };
  throw toProblem(schema.safeParse(value, options).error?.issues ?? [], pointer);
}

/** For the issues to which their schema gives no message. */
function messageOf(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      return EXPECTED[issue.expected] ?? 'is required';
    case 'invalid_value':
      return `must be one of ${issue.values.join(', ')}`;
    case 'too_big':
      return `has ${(issue.input as unknown[]).length} entries; the limit is ${issue.maximum}`;
    case 'unrecognized_keys':
      return `is not known here; use ${Object.keys((issue.inst as z.ZodObject).shape).join(', ')}`;
    case 'invalid_union':
      return PLAIN_UNION;
    default:
      return undefined;
  }
}

function toProblem(issues: readonly Issue[], base: string): Problem {
  const issue = outermost(issues);
  if (!issue) return invalid(base, PLAIN_UNION);
  const pointer = pointerTo(base, ...issue.path.map(String));
  const detail = issue.message;

  if (issue.code === 'invalid_union' && detail === PLAIN_UNION)
    return toProblem(intendedAlternative(issue.errors), pointer);
  if (issue.code === 'unrecognized_keys')
    return invalidFields(issue.keys.map((key) => ({ pointer: pointerTo(pointer, key), detail })));
  return issue.code === 'too_big' ? overLimit(pointer, detail) : invalid(pointer, detail);
}

/**
 * The first issue, unless there is one about an object or a list around it. A misspelt key or a
 * list that is too long says more than the faults inside.
 */
function outermost(issues: readonly Issue[]): Issue | undefined {
  let chosen = issues[0];
  for (const issue of issues) {
    const inner = chosen?.path ?? [];
    const isAround =
      issue.path.length < inner.length && issue.path.every((key, index) => key === inner[index]);
    if (isAround) chosen = issue;
  }
  return chosen;
}

/**
 * zod gives the issues of every alternative of a union, and only those of the one that the writer
 * meant are of use. That one has the value's type, and has the members that it requires.
 */
function intendedAlternative(alternatives: readonly Issue[][]): Issue[] {
  const isOtherType = ({ code, path }: Issue): boolean =>
    code === 'invalid_type' && path.length === 0;
  const isMissingMember = ({ path, input }: Issue): boolean =>
    path.length === 1 && input === undefined;
  const ofSameType = alternatives.filter((issues) => !issues.some(isOtherType));
  const complete = ofSameType.filter((issues) => !issues.some(isMissingMember));
  return complete[0] ?? ofSameType[0] ?? alternatives[0] ?? [];
}
