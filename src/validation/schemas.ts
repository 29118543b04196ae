// Building blocks for zod schemas. Our schemas check a value and never change it.

import type { Type } from '@nestjs/common';
import { getSchemaPath } from '@nestjs/swagger';
import { z } from 'zod';
import { isJsonObject, type Json } from '../json/json.js';
import { LIMITS } from '../limits.js';

/** The zod schemas that have a name in the OpenAPI document. Generated clients use the names. */
export const COMPONENTS = z.registry<{ id: string }>();

export function component<Schema extends z.ZodType>(id: string, schema: Schema): Schema {
  COMPONENTS.add(schema, { id });
  return schema;
}

/** Every body has been through `parseJson`, so whatever it holds is JSON. */
export const anyJson = z.unknown() as z.ZodType<Json>;

/** A code in an answer, or one that is only looked up, so that a wrong length is just not found. */
export const code = z.string().meta({ minLength: 1, maxLength: LIMITS.codeLength });

/** In an answer. */
export const integer = z.number().meta({ type: 'integer' });

export function integerBetween(minimum: number, maximum: number): z.ZodNumber {
  const error = `must be a whole number from ${minimum} to ${maximum}`;
  return z.int({ error }).min(minimum, { error }).max(maximum, { error });
}

export const listOf = <Item extends z.ZodType>(
  item: Item,
  limit: number = LIMITS.listValues,
): z.ZodArray<Item> => z.array(item).max(limit);

/** Stands for a DTO class in the schema of an answer. */
export const dtoSchema = <Dto>(type: Type<Dto>): z.ZodType<Dto> =>
  z.unknown().meta({ $ref: getSchemaPath(type) }) as z.ZodType<Dto>;

/** A union of objects that are told apart by which one of `keys` they have. */
export function unionByKey<const Options extends readonly z.ZodObject[]>(
  keys: readonly string[],
  options: Options,
): z.ZodType<z.infer<Options[number]>> {
  const known = new Set(options.flatMap((option) => Object.keys(option.shape)));
  const hasOneKey = z.unknown().check(({ value, issues }) => {
    if (!isJsonObject(value)) {
      issues.push({ code: 'invalid_type', expected: 'object', input: value });
      return;
    }
    const unknown = Object.keys(value).filter((key) => !known.has(key));
    if (unknown.length > 0) {
      const message = `is not known here; use ${[...known].join(', ')}`;
      issues.push({
        code: 'unrecognized_keys',
        keys: unknown,
        message,
        input: value,
        continue: false,
      });
    } else if (keys.filter((key) => Object.hasOwn(value, key)).length !== 1) {
      const message = `must have exactly one of ${keys.join(', ')}`;
      issues.push({ code: 'custom', message, input: value });
    }
  });
  return hasOneKey.pipe(z.union(options) as z.ZodType) as z.ZodType<z.infer<Options[number]>>;
}

/** The shape of an object in which each of `keys` may be given. */
export function optionalMembers<Key extends string, Schema extends z.ZodType>(
  keys: readonly Key[],
  schemaOf: (key: Key) => Schema,
): Record<Key, z.ZodOptional<Schema>> {
  const members = keys.map((key) => [key, schemaOf(key).optional()]);
  return Object.fromEntries(members) as Record<Key, z.ZodOptional<Schema>>;
}
