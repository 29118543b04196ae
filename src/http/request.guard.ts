import type { IncomingMessage } from 'node:http';
import {
  createParamDecorator,
  Injectable,
  type CanActivate,
  type ExecutionContext,
  type Type,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { DECORATORS } from '@nestjs/swagger';
import type { Json } from '../json/json.js';
import { textFault } from '../json/text.js';
import { invalid, notFound } from '../problem.js';
import { membersOf } from '../validation/to-dto.js';
import {
  parseQueryString,
  refuseUnknownParameters,
  toParametersDto,
} from '../validation/url-parameters.js';
import { metadataOf, requestOf } from './exchange.js';
import { JSON_TYPE, readJson } from './json-body.js';

/** What a handler's arguments ask for. `@CatalogController` sets it. */
export const RouteInput = Reflector.createDecorator<{ query?: Type<object>; hasBody: boolean }>();

/** For a route that reads `@UrlParameters()` itself. */
export const TakesAnyParameters = Reflector.createDecorator<void, true>({ transform: () => true });

/** For a route that takes less than `LIMITS.documentBytes`. */
export const BodyLimit = Reflector.createDecorator<number>();

export const UrlParameters = createParamDecorator((_: unknown, context) =>
  parametersOf(requestOf(context)),
);

/** Where Nest's `@Param()`, `@Query()` and `@Body()` look, on Fastify and on Express. */
export interface ParsedRequest {
  params: Record<string, string>;
  body: Json | undefined;
}

/**
 * Parses the path, the query and the body, in place of the framework's parsers. Those would round
 * numbers and turn bad bytes into U+FFFD before anyone could object.
 */
@Injectable()
export class RequestGuard implements CanActivate {
  async canActivate(context: ExecutionContext): Promise<boolean> {
    const raw = requestOf(context);
    const request = context.switchToHttp().getRequest<ParsedRequest>();
    const { query, hasBody } = metadataOf(RouteInput, context) ?? {};

    if (!metadataOf(TakesAnyParameters, context)) {
      const parameters = parametersOf(raw);
      refuseUnknownParameters(parameters, query ? membersOf(query) : []);
      // On Express, `query` has only a getter.
      const value = query && toParametersDto(query, parameters);
      if (value) Object.defineProperty(request, 'query', { value, writable: true });
    }
    for (const [name, text] of Object.entries(request.params))
      request.params[name] = toCode(name, text, raw);
    if (hasBody)
      request.body = await readJson(raw, mediaTypesOf(context), metadataOf(BodyLimit, context));
    return true;
  }
}

function parametersOf({ url = '' }: IncomingMessage): URLSearchParams {
  const start = url.indexOf('?');
  return parseQueryString(start < 0 ? '' : url.slice(start + 1));
}

/** A SKU or another code in the path is trimmed, as it is everywhere else. */
function toCode(name: string, text: string, { method }: IncomingMessage): string {
  const code = text.trim();
  const fault = textFault(code);
  if (!fault) return code;
  throw method === 'PUT' ? invalid(`/${name}`, fault) : notFound(name, code);
}

/** Those of `@ApiConsumes`. */
function mediaTypesOf(context: ExecutionContext): string[] {
  const declared: unknown = Reflect.getMetadata(DECORATORS.API_CONSUMES, context.getHandler());
  return (declared as string[] | undefined) ?? [JSON_TYPE];
}
