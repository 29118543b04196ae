import { escapeLike, identifier, sql, sqlAnd, sqlOr, type Sql } from '../../database/sql.js';
import {
  FIELD_TYPES,
  foldFilter,
  type Field,
  type FieldCondition,
  type FieldValue,
} from '../filter/filter.js';
import type { ResolvedCondition, ResolvedFilter } from './resolve-filter.js';
import { COMPARE, jsonConditionSql } from './json-filter.sql.js';

const SQL_TYPES = { integer: sql`int`, text: sql`text`, time: sql`timestamptz` };

export const PROPERTIES = sql`product.properties`;
export const column = (field: Field): Sql => sql`product.${identifier(field)}`;
export const fieldOperand = (field: Field, value: FieldValue): Sql =>
  sql`${String(value)}::${SQL_TYPES[FIELD_TYPES[field]]}`;

/** A condition on a table called `product`. It is true exactly where the filter matches. */
export const filterSql = (filter: ResolvedFilter): Sql =>
  foldFilter<ResolvedCondition, Sql>(filter, { leaf: conditionSql, and: sqlAnd, or: sqlOr });

function conditionSql(condition: ResolvedCondition, negated: boolean): Sql {
  if (condition.kind === 'json')
    return jsonConditionSql(condition, { json: PROPERTIES, depth: 0 }, negated);
  const holds =
    condition.kind === 'field'
      ? fieldSql(condition)
      : sql`product.collections && ${condition.codes}::text[]`;
  return negated ? sql`NOT (${holds})` : holds;
}

function fieldSql({ field, test, insensitive }: FieldCondition): Sql {
  const folded = (text: Sql): Sql => (insensitive ? sql`lower(${text})` : text);
  const value = folded(column(field));
  const like = (pattern: string): Sql => sql`${value} LIKE ${folded(sql`${pattern}::text`)}`;
  switch (test.op) {
    case 'isNull':
      return sql`${column(field)} IS NULL`;
    case 'equals':
      return sql`${value} = ${folded(fieldOperand(field, test.value))}`;
    case 'in': {
      const choices = sql`${test.values.map(String)}::${SQL_TYPES[FIELD_TYPES[field]]}[]`;
      return sql`${value} = ANY (${insensitive ? sql`ARRAY(SELECT lower(choice) FROM unnest(${choices}) choice)` : choices})`;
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
