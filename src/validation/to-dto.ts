import 'reflect-metadata';
import { plainToInstance } from 'class-transformer';
import { validateSync } from 'class-validator';
import { expectObject } from '../json/expect.js';
import { isScalar, nestsDeeperThan, pointerTo, type Json } from '../json/json.js';
import { tooDeep } from '../json/parse-json.js';
import { LIMITS } from '../limits.js';
import { invalidFields } from '../problem.js';

/**
 * Validates a body against a DTO class. Only scalars pass through class-transformer: it would rebuild free-form JSON
 * and drop keys such as `constructor` on the way.
 */
export function toDto<Dto extends object>(
  type: new () => Dto,
  body: Json | undefined,
  pointer = '',
): Dto {
  const entries = Object.entries(expectObject(body, pointer, Object.keys(new type())));
  const deep = entries.find(([, value]) => nestsDeeperThan(value, LIMITS.nesting));
  if (deep) throw tooDeep(pointerTo(pointer, deep[0]));

  const dto = plainToInstance(
    type,
    Object.fromEntries(entries.filter(([, value]) => isScalar(value))),
  );
  Object.assign(dto, Object.fromEntries(entries.filter(([, value]) => !isScalar(value))));
  const errors = validateSync(dto, { stopAtFirstError: true }).map(
    ({ property, value, constraints = {} }) => ({
      pointer: pointerTo(pointer, property),
      detail:
        value === undefined
          ? 'is required'
          : Object.values(constraints).join(', ').replace(`${property} `, ''),
    }),
  );
  if (errors.length > 0) throw invalidFields(errors);
  return dto;
}
