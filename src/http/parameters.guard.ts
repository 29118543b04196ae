import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { pointerTo } from '../json/json.js';
import { invalidFields } from '../problem.js';
import { OPERATION, type OperationSpec } from './operation.js';
import { parametersOf } from './url-parameters.js';

/** Refuses unknown URL parameters, so that a misspelt `dryRun` cannot write. */
@Injectable()
export class ParametersGuard implements CanActivate {
  constructor(private readonly reflector: Reflector) {}

  canActivate(context: ExecutionContext): boolean {
    const spec = this.reflector.get<OperationSpec>(OPERATION, context.getHandler());
    if (spec.checksParameters) return true;
    const known = Object.keys(spec.parameters ?? {});
    const unknown = parametersOf(context)
      .names()
      .filter((name) => !known.includes(name));
    if (unknown.length === 0) return true;
    const detail = `is not a parameter of this route, which takes ${known.join(', ') || 'none'}`;
    throw invalidFields(unknown.map((name) => ({ pointer: pointerTo('', name), detail })));
  }
}
