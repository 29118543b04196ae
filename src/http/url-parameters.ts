import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import { Parameters } from './parameters.js';
import { requestOf } from './exchange.js';

export function parametersOf(context: ExecutionContext): Parameters {
  const url = requestOf(context).url ?? '';
  const start = url.indexOf('?');
  return Parameters.fromQuery(start < 0 ? '' : url.slice(start + 1));
}

export const UrlParameters = createParamDecorator((_: unknown, context) => parametersOf(context));
