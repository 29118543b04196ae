import 'reflect-metadata';
import type { Type } from '@nestjs/common';
import { plainToInstance } from 'class-transformer';
import { getMetadataStorage, validateSync, type ValidationError } from 'class-validator';
import { isJsonObject, isScalar, nestsDeeperThan, pointerTo, type Json } from '../json/json.js';
import { tooDeep } from '../json/parse-json.js';
import { LIMITS } from '../limits.js';
import { invalid, invalidFields } from '../problem.js';
import { WITHIN_LIMIT } from './fields.js';

const memberNames = new Map<Type, string[]>();

/** The members that a DTO class declares or inherits. */
export function membersOf(type: Type): string[] {
  let names = memberNames.get(type);
  if (!names) {
    const rules = getMetadataStorage().getTargetValidationMetadatas(type, '', false, false);
    names = [...new Set(rules.map((rule) => rule.propertyName))];
    memberNames.set(type, names);
  }
  return names;
}

/**
 * Validates a body against a DTO class. Only scalars pass through class-transformer: it would
 * rebuild free-form JSON and drop keys such as `constructor` on the way.
 */
export function toDto<Dto extends object>(
  type: Type<Dto>,
  body: Json | undefined,
  pointer = '',
): Dto {
  if (!isJsonObject(body)) throw invalid(pointer, 'must be a JSON object');
  const known = membersOf(type);
  const unknown = Object.keys(body).filter((key) => !known.includes(key));
  if (unknown.length > 0) {
    const detail = `is not known here; use ${known.join(', ')}`;
    throw invalidFields(unknown.map((key) => ({ pointer: pointerTo(pointer, key), detail })));
  }

  const entries = Object.entries(body);
  const deep = entries.find(([, value]) => nestsDeeperThan(value, LIMITS.nesting));
  if (deep) throw tooDeep(pointerTo(pointer, deep[0]));

  const scalars = Object.fromEntries(entries.filter(([, value]) => isScalar(value)));
  const dto = plainToInstance(type, scalars);
  Object.assign(dto, Object.fromEntries(entries.filter(([, value]) => !isScalar(value))));

  const errors = validateSync(dto, { stopAtFirstError: true });
  if (errors.length === 0) return dto;
  const isOverLimit = errors.every(({ constraints = {} }) => WITHIN_LIMIT in constraints);
  throw invalidFields(
    errors.map((error) => ({
      pointer: pointerTo(pointer, error.property),
      detail: detailOf(error),
    })),
    isOverLimit ? 'limit_exceeded' : 'invalid',
  );
}

function detailOf({ property, value, constraints = {} }: ValidationError): string {
  if (value === undefined) return 'is required';
  return Object.values(constraints).join(', ').replace(`${property} `, '');
}
