import { STATUS_CODES } from 'node:http';
import {
  applyDecorators,
  HttpCode,
  RequestMapping,
  RequestMethod,
  SetMetadata,
} from '@nestjs/common';
import { ApiOperation, ApiParam, ApiQuery, ApiResponse } from '@nestjs/swagger';
import { PROBLEM, STRING, type ApiSchema } from './api-schema.js';
import { JSON_TYPE } from './json-body.js';
import { OPERATION, type OperationSpec } from './operation-spec.js';
import { PROBLEM_TYPE } from './problem.filter.js';
import { addRoute } from './route-table.js';

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** Declares a route once, for the router, the guard and the OpenAPI document. */
export function Operation(route: `${Method} /${string}`, spec: OperationSpec): MethodDecorator {
  const [method, path] = route.split(' ') as [Method, string];
  addRoute(method, path);
  const bodies = spec.body ? { [JSON_TYPE]: spec.body } : spec.bodies;
  const errors = [
    400,
    403,
    422,
    503,
    ...(spec.role === 'open' ? [] : [401, 429]),
    ...(bodies ? [413, 415] : []),
    ...(spec.errors ?? []),
  ];
  const answers: OperationSpec['answers'] = {
    ...Object.fromEntries(errors.map((status) => [status, PROBLEM])),
    ...spec.answers,
  };
  const typesOf = (status: number): string[] =>
    status < 400 ? (spec.answerTypes ?? [JSON_TYPE]) : [PROBLEM_TYPE];

  return applyDecorators(
    RequestMapping({ method: RequestMethod[method], path }),
    HttpCode(Number(Object.keys(spec.answers)[0])),
    SetMetadata(OPERATION, spec),
    ApiOperation({
      operationId: spec.id,
      summary: spec.summary,
      description: [
        spec.description,
        spec.role !== 'open' && `With keys, it needs the role \`${spec.role}\`.`,
      ]
        .filter(Boolean)
        .join('\n\n'),
      security: spec.role === 'open' ? [] : [{ bearer: [] }],
      requestBody: bodies && { required: !spec.bodyIsOptional, content: content(bodies) },
      parameters: spec.headers?.map((name) => ({ name, in: 'header', schema: STRING })),
    }),
    ...(path.match(/(?<=:)\w+/g) ?? []).map((name) => ApiParam({ name, schema: STRING })),
    ...Object.entries(spec.parameters ?? {}).map(([name, { description, ...schema }]) =>
      ApiQuery({ name, required: false, description: description as string | undefined, schema }),
    ),
    ...Object.entries(answers).map(([status, schema]) =>
      ApiResponse({
        status: Number(status),
        description: STATUS_CODES[status],
        ...(schema && {
          content: content(
            Object.fromEntries(typesOf(Number(status)).map((type) => [type, schema])),
          ),
        }),
      }),
    ),
  );
}

const content = (schemas: Record<string, ApiSchema>): Record<string, { schema: ApiSchema }> =>
  Object.fromEntries(Object.entries(schemas).map(([type, schema]) => [type, { schema }]));
