import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { pointerTo } from '../json/json.js';
import { invalidFields } from '../problem.js';
import { specOf } from './operation-spec.js';
import { parametersOf } from './url-parameters.js';

/** Refuses unknown URL parameters, so that a misspelt `dryRun` cannot write. */
@Injectable()
export class ParametersGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    const spec = specOf(context);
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
