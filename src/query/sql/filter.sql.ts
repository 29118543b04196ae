import { escapeLike, sql, sqlAnd, sqlOr, type Sql } from '../../database/sql.js';
import { foldFilter, type Field, type FieldCondition, type FieldValue } from '../filter/filter.js';
import { columnOf, columnTypeOf } from '../product-row.js';
import { filledSql } from './filled.sql.js';
import { COMPARE, jsonConditionSql } from './json-filter.sql.js';
import type { ResolvedCondition, ResolvedFilter } from './resolve-filter.js';

export const PROPERTIES = columnOf('properties');
export const fieldOperand = (field: Field, value: FieldValue): Sql =>
  sql`${String(value)}::${columnTypeOf(field)}`;

/** A condition on a table called `product`. It is true exactly where the filter matches. */
export const filterSql = (filter: ResolvedFilter): Sql =>
  foldFilter<ResolvedCondition, Sql>(filter, { leaf: conditionSql, and: sqlAnd, or: sqlOr });

function conditionSql(condition: ResolvedCondition, negated: boolean): Sql {
  if (condition.kind === 'json')
    return jsonConditionSql(condition, { json: PROPERTIES, depth: 0 }, negated);
  const holds = holdsSql(condition);
  return negated ? sql`NOT (${holds})` : holds;
}

function holdsSql(condition: Exclude<ResolvedCondition, { kind: 'json' }>): Sql {
  switch (condition.kind) {
    case 'field':
      return fieldSql(condition);
    case 'filled':
      return filledSql(condition);
    case 'collection':
      return sql`product.collections && ${condition.codes}::text[]`;
  }
}

function fieldSql({ field, test, insensitive }: FieldCondition): Sql {
  const folded = (text: Sql): Sql => (insensitive ? sql`lower(${text})` : text);
  const value = folded(columnOf(field));
  const like = (pattern: string): Sql => sql`${value} LIKE ${folded(sql`${pattern}::text`)}`;
  switch (test.op) {
    case 'isNull':
      return sql`${columnOf(field)} IS NULL`;
    case 'equals':
      return sql`${value} = ${folded(fieldOperand(field, test.value))}`;
    case 'in': {
      const choices = sql`${test.values.map(String)}::${columnTypeOf(field)}[]`;
      const lowered = sql`ARRAY(SELECT lower(choice) FROM unnest(${choices}) choice)`;
      return sql`${value} = ANY (${insensitive ? lowered : choices})`;
    }
    case 'contains':
      return like(`%${escapeLike(test.value)}%`);
    case 'startsWith':
      return like(`${escapeLike(test.value)}%`);
    case 'endsWith':
      return like(`%${escapeLike(test.value)}`);
    default:
      return sql`${value} ${COMPARE[test.op]} ${folded(fieldOperand(field, test.value))}`;
  }
}
