import { createParamDecorator, type PipeTransform, type RouteParamMetadata } from '@nestjs/common';
import { PARAMTYPES_METADATA, ROUTE_ARGS_METADATA } from '@nestjs/common/constants.js';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js';

type Argument = RouteParamMetadata & { pipes?: PipeTransform[] };
type RequestPart = 'body' | 'query' | 'params';

const PARTS: [RouteParamtypes, RequestPart][] = [
  [RouteParamtypes.BODY, 'body'],
  [RouteParamtypes.QUERY, 'query'],
  [RouteParamtypes.PARAM, 'params'],
];

const PartOfRequest = (part: RequestPart) =>
  createParamDecorator((key: unknown, context) => {
    const request = context
      .switchToHttp()
      .getRequest<Record<RequestPart, Record<string, unknown>>>();
    return typeof key === 'string' ? request[part][key] : request[part];
  });

/**
 * An embedding application's global ValidationPipe would rebuild our bodies with class-transformer,
 * which drops keys of free-form JSON, and would answer with its own errors. Such pipes go by an
 * argument's kind and declared type. So each `@Body()`, `@Query()` and `@Param()` becomes a custom
 * argument with the same value and no type. After this, the declared types can no longer be read.
 */
export function hideFromGlobalPipes(prototype: object, handler: string): void {
  const decorated = Object.entries(argumentsOf(prototype, handler));
  for (const [kind, part] of PARTS) {
    for (const [key, { index, data, pipes = [] }] of decorated) {
      if (key !== `${kind}:${index}`) continue;
      delete argumentsOf(prototype, handler)[key];
      PartOfRequest(part)(data, ...pipes)(prototype, handler, index);
    }
  }
  Reflect.defineMetadata(PARAMTYPES_METADATA, [], prototype, handler);
}

/** What Nest's parameter decorators have recorded, by `KIND:INDEX`. */
export function argumentsOf(prototype: object, handler: string): Record<string, Argument> {
  const recorded: unknown = Reflect.getMetadata(
    ROUTE_ARGS_METADATA,
    prototype.constructor,
    handler,
  );
  return (recorded ?? {}) as Record<string, Argument>;
}
