import type { IncomingMessage } from 'node:http';
import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { Access, requireRole } from '../access/access.js';
import type { Caller } from '../access/api-keys.js';
import { Problem } from '../problem.js';
import { requestOf, type Reply } from './exchange.js';
import { specOf } from './operation-spec.js';

const callers = new WeakMap<IncomingMessage, Caller>();

export const callerOf = (request: IncomingMessage): Caller | undefined => callers.get(request);

/** It runs before anything of the body is read. */
@Injectable()
export class AccessGuard implements CanActivate {
  constructor(private readonly access: Access) {}

  canActivate(context: ExecutionContext): boolean {
    const { role } = specOf(context);
    if (role === 'open') return true;
    const request = requestOf(context);
    const caller = this.access.identify(request.headers.authorization);
    if (caller) callers.set(request, caller);
    const wait = this.access.throttle(caller);
    if (wait > 0) {
      context.switchToHttp().getResponse<Reply>().header('Retry-After', String(wait));
      throw new Problem(
        'rate_limited',
        `This key is over its limit of requests a minute. Try again in ${wait} s.`,
      );
    }
    requireRole(caller, role, 'This route');
    return true;
  }
}
