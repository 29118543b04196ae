import type { IncomingMessage } from 'node:http';
import {
  applyDecorators,
  Injectable,
  type CanActivate,
  type ExecutionContext,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ApiBearerAuth, ApiExtension } from '@nestjs/swagger';
import { Access, requireRole } from '../access/access.js';
import type { Caller, Role } from '../access/api-keys.js';
import { Problem } from '../problem.js';
import { ApiProblems } from './api-decorators.js';
import { metadataOf, requestOf, type Reply } from './exchange.js';

export const ROLE_EXTENSION = 'x-role';

const LeastRole = Reflector.createDecorator<Role | 'open'>();

/** The least role that may call a route. Every route must say, or be `@Public`. */
export const Requires = (role: Role): MethodDecorator =>
  applyDecorators(
    LeastRole(role),
    ApiBearerAuth(),
    ApiExtension(ROLE_EXTENSION, role),
    ApiProblems(401, 429),
  );

/** The route asks for no key. */
export const Public = (): MethodDecorator => LeastRole('open');

export const declaresRole = (handler: object): boolean =>
  Reflect.hasMetadata(LeastRole.KEY, handler);

const callers = new WeakMap<IncomingMessage, Caller>();

export const callerOf = (request: IncomingMessage): Caller | undefined => callers.get(request);

export function noteCaller(request: IncomingMessage, caller: Caller | undefined): void {
  if (caller) callers.set(request, caller);
}

export function tooManyRequests(reply: Reply, sender: 'key' | 'address', wait: number): Problem {
  reply.header('Retry-After', String(wait));
  return new Problem(
    'rate_limited',
    `This ${sender} is over its limit of requests a minute. Try again in ${wait} s.`,
  );
}

/** It runs before anything of the body is read. */
@Injectable()
export class AccessGuard implements CanActivate {
  constructor(private readonly access: Access) {}

  canActivate(context: ExecutionContext): boolean {
    const role = metadataOf(LeastRole, context) ?? 'admin';
    if (role === 'open') return true;
    const request = requestOf(context);
    const caller = this.access.identify(request.headers.authorization);
    noteCaller(request, caller);
    const wait = this.access.throttle(caller);
    if (wait > 0) throw tooManyRequests(context.switchToHttp().getResponse<Reply>(), 'key', wait);
    requireRole(caller, role, 'This route');
    return true;
  }
}
