import {
  applyDecorators,
  Controller,
  RequestMethod,
  UseFilters,
  UseGuards,
  type CanActivate,
  type Type,
} from '@nestjs/common';
import { METHOD_METADATA, PARAMTYPES_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js';
import { ApiParam, ApiQuery, ApiTags } from '@nestjs/swagger';
import { membersOf } from '../validation/to-dto.js';
import { AccessGuard, declaresRole } from './access.guard.js';
import { ApiProblems } from './api-decorators.js';
import { argumentsOf, hideFromGlobalPipes } from './hide-from-pipes.js';
import { ProblemFilter } from './problem.filter.js';
import { RequestGuard, RouteInput } from './request.guard.js';
import { addRoute } from './route-table.js';

/**
 * `@Controller()` for a module that may be embedded in any application. Our filter and guards are
 * bound to our controllers, so the application keeps its own.
 *
 * `@Param()` and `@Query()` arrive checked. `@Body()` is exact JSON that has not been checked: the
 * service does that, since it has other callers too.
 */
export const CatalogController = (
  tag: string,
  accessGuard: Type<CanActivate> = AccessGuard,
): ClassDecorator =>
  applyDecorators(
    Controller(),
    ApiTags(tag),
    ApiProblems(400, 403, 422, 503),
    UseFilters(ProblemFilter),
    UseGuards(accessGuard, RequestGuard),
    prepareRoutes,
  );

const prepareRoutes: ClassDecorator = (controller) => {
  const prototype = controller.prototype as object;
  for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    const handler = descriptor.value as object;
    const method = Reflect.getMetadata(METHOD_METADATA, handler) as RequestMethod | undefined;
    if (method === undefined) continue;
    const path = Reflect.getMetadata(PATH_METADATA, handler) as string;
    addRoute(RequestMethod[method], path);

    const query = argumentType(prototype, name, RouteParamtypes.QUERY);
    const route = `${controller.name}.${name}`;
    if (!declaresRole(handler)) throw new Error(`${route} needs @Requires or @Public.`);
    if (query && membersOf(query).length === 0)
      throw new Error(`${route} must take its @Query() as a whole, as a DTO class.`);
    const hasBody = argumentType(prototype, name, RouteParamtypes.BODY) !== undefined;
    const pathParameters = path.match(/(?<=:)\w+/g) ?? [];
    const decorate = applyDecorators(
      RouteInput({ query, hasBody }),
      ...pathParameters.map((parameter) => ApiParam({ name: parameter, type: String })),
      ...(query ? [ApiQuery({ type: query })] : []),
      ...(hasBody ? [ApiProblems(413, 415)] : []),
    );
    decorate(prototype, name, descriptor);
    hideFromGlobalPipes(prototype, name);
  }
};

/** The declared type of the handler's `@Body()` or `@Query()` argument, if it has one. */
function argumentType(prototype: object, handler: string, kind: RouteParamtypes): Type | undefined {
  const types = Reflect.getMetadata(PARAMTYPES_METADATA, prototype, handler) as Type[];
  const decorated = argumentsOf(prototype, handler);
  return types.find((_, index) => `${kind}:${index}` in decorated);
}
