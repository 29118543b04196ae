import { applyDecorators, type Type } from '@nestjs/common';
import {
  ApiExtension,
  ApiExtraModels,
  ApiHeader,
  ApiOkResponse,
  ApiResponse,
  getSchemaPath,
  type ReferenceObject,
} from '@nestjs/swagger';
import type { z } from 'zod';
import { NEXT } from '../query/paging.js';
import { problemSchema } from '../validation/problem.schema.js';
import { COMPONENTS } from '../validation/schemas.js';
import { PROBLEM_TYPE } from './problem.filter.js';

export const FILE = { type: 'string', format: 'binary' };

/** Refers to a DTO class, or to a zod schema that `component` has given a name. */
export function refTo(shape: Type | z.ZodType): ReferenceObject {
  const model = typeof shape === 'function' ? shape : COMPONENTS.get(shape)?.id;
  if (!model) throw new Error('Give the schema a name with `component`.');
  return { $ref: getSchemaPath(model) };
}

/** The statuses of a route's errors, beyond those that any route can give. */
export const ApiProblems = (...statuses: number[]): MethodDecorator & ClassDecorator =>
  applyDecorators(
    ...statuses.map((status) =>
      ApiResponse({ status, content: { [PROBLEM_TYPE]: { schema: refTo(problemSchema) } } }),
    ),
  );

export const ApiPageResponse = (item: Type | z.ZodType): MethodDecorator =>
  applyDecorators(
    ...(typeof item === 'function' ? [ApiExtraModels(item)] : []),
    ApiOkResponse({
      schema: {
        type: 'object',
        properties: {
          items: { type: 'array', items: refTo(item) },
          next: { type: 'string', nullable: true, description: NEXT },
        },
        required: ['items', 'next'],
        additionalProperties: false,
      },
    }),
  );

export const ApiPreconditions = (...names: ('If-Match' | 'If-None-Match')[]): MethodDecorator =>
  applyDecorators(...names.map((name) => ApiHeader({ name, required: false })));

export const CHANGESET_EXTENSION = 'x-changeset';

/** The route may change products or edges, so its answers may have the header `Changeset`. */
export const ApiChangeset = (): MethodDecorator => ApiExtension(CHANGESET_EXTENSION, true);
