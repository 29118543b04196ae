import { applyDecorators, Controller, UseFilters, UseGuards } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AccessGuard } from './access.guard.js';
import { ParametersGuard } from './parameters.guard.js';
import { ProblemFilter } from './problem.filter.js';

/** Our filter and guards are bound to our controllers, so an application that embeds them keeps its own. */
export const CatalogController = (tag: string): ClassDecorator =>
  applyDecorators(
    Controller(),
    ApiTags(tag),
    UseFilters(ProblemFilter),
    UseGuards(AccessGuard, ParametersGuard),
  );
