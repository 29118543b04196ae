import { Prisma } from '../../database/generated/client.js';
import { escapeLike } from '../../database/sql.js';
import {
  foldFilter,
  NULL_KINDS,
  type FieldCondition,
  type JsonCondition,
  type JsonTest,
} from '../../query/filter/filter.js';
import { isScalar, type Json } from '../../json/json.js';
import type { ResolvedCondition, ResolvedFilter } from '../../query/sql/resolve-filter.js';

type Where = Prisma.ProductWhereInput;

const whenAll = (
  parts: (Where | undefined)[],
  combine: (parts: Where[]) => Where,
): Where | undefined => (parts.every((part) => part !== undefined) ? combine(parts) : undefined);

/** Undefined where Prisma cannot say the same. */
export const toPrismaWhere = (filter: ResolvedFilter): Where | undefined =>
  foldFilter<ResolvedCondition, Where | undefined>(filter, {
    leaf: (condition, negated) => {
      const where = conditionWhere(condition);
      return where && negated ? { NOT: where } : where;
    },
    and: (parts) => whenAll(parts, (AND) => ({ AND })),
    // Prisma drops an empty OR that is not at the top.
    or: (parts) => whenAll(parts, (OR) => (OR.length === 0 ? { id: { in: [] } } : { OR })),
  });

function conditionWhere(condition: ResolvedCondition): Where | undefined {
  if (condition.kind === 'field') return fieldWhere(condition);
  return condition.kind === 'json' ? jsonWhere(condition) : undefined;
}

/** Each value is a parameter of its own, and a statement takes some 32,000. */
const MAX_LIST = 100;

function fieldWhere({ field, test, insensitive }: FieldCondition): Where | undefined {
  const mode = insensitive ? { mode: 'insensitive' } : {};
  const where = (op: string, operand: unknown): Where => ({ [field]: { [op]: operand, ...mode } });
  switch (test.op) {
    case 'isNull':
      return { [field]: null };
    case 'in':
      return test.values.length > MAX_LIST ? undefined : where('in', test.values);
    case 'equals':
      // To ignore case, Prisma takes the value for a LIKE pattern.
      return where('equals', insensitive ? escapeLike(String(test.value)) : test.value);
    case 'contains':
    case 'startsWith':
    case 'endsWith':
      return where(test.op, escapeLike(test.value));
    case 'lt':
    case 'lte':
    case 'gt':
    case 'gte':
      return where(test.op, test.value);
    default:
      return undefined;
  }
}

function jsonWhere({
  path,
  tests,
  cast,
  insensitive,
  orMissing,
}: JsonCondition): Where | undefined {
  if (cast) return undefined;
  const at = (filter: object): Where => ({
    properties: { ...(path.length > 0 && { path: [...path] }), ...filter } as Where['properties'],
  });
  const parts = tests
    .map((test) => jsonTestFilter(test, insensitive))
    .map((filter) => filter && at(filter));
  return whenAll(parts, (AND) =>
    orMissing ? { OR: [{ AND }, at({ equals: Prisma.DbNull })] } : { AND },
  );
}

function jsonTestFilter(test: JsonTest, insensitive: boolean): object | undefined {
  switch (test.op) {
    case 'is':
    case 'isNot':
      return { [test.op === 'is' ? 'equals' : 'not']: Prisma[test.value] };
    case 'string_contains':
    case 'string_starts_with':
    case 'string_ends_with':
      return { [test.op]: escapeLike(test.value), ...(insensitive && { mode: 'insensitive' }) };
    case 'equals':
    case 'not':
      if (!isCarriedExactly(test.value)) return undefined;
      if (!insensitive) return { [test.op]: test.value ?? Prisma.JsonNull };
      // Prisma matches the value's JSON text as a LIKE pattern, in which nothing can be escaped.
      return typeof test.value === 'string' && !/[%_\\]/.test(JSON.stringify(test.value))
        ? { [test.op]: test.value, mode: 'insensitive' }
        : undefined;
    case 'lt':
    case 'lte':
    case 'gt':
    case 'gte':
    case 'array_contains':
    case 'array_starts_with':
    case 'array_ends_with':
      return isCarriedExactly(test.value) ? { [test.op]: test.value } : undefined;
    default:
      return undefined;
  }
}

/** Prisma gives a meaning of its own to these keys. */
const RESERVED_KEYS = ['$type', '_ref', 'toStringTag'];

/** Every decimal of this many digits survives as a double. Prisma rounds some longer operands. */
const EXACT_DIGITS = 15;

/** Whether an operand reaches PostgreSQL as it is. Prisma takes a null's name for that null. */
const isCarriedExactly = (operand: Json): boolean =>
  !NULL_KINDS.some((kind) => kind === operand) && isPlainData(operand);

function isPlainData(value: Json): boolean {
  if (typeof value === 'number') return Number(value.toPrecision(EXACT_DIGITS)) === value;
  if (isScalar(value)) return true;
  return Object.entries(value).every(
    ([key, member]) => !RESERVED_KEYS.includes(key) && isPlainData(member),
  );
}
