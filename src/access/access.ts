import { Inject, Injectable } from '@nestjs/common';
import { CATALOG_SETTINGS, type CatalogSettings } from '../settings.js';
import { Problem } from '../problem.js';
import { KeyRing, mayActAs, type Caller, type Role } from './api-keys.js';
import { RateLimiter } from './rate-limiter.js';

@Injectable()
export class Access {
  private readonly keys: KeyRing | undefined;
  private readonly limiter: RateLimiter | undefined;

  constructor(@Inject(CATALOG_SETTINGS) { apiKeys, rateLimitPerMinute }: CatalogSettings) {
    this.keys = apiKeys.length > 0 ? new KeyRing(apiKeys) : undefined;
    this.limiter = rateLimitPerMinute > 0 ? new RateLimiter(rateLimitPerMinute) : undefined;
  }

  /**
   * Who an Authorization header stands for. Undefined where no keys are set, and then anyone may do
   * anything.
   */
  identify(authorization: string | undefined): Caller | undefined {
    if (!this.keys) return undefined;
    const caller = this.findBearer(authorization);
    if (!caller)
      throw new Problem(
        'unauthorized',
        'Send a valid key in the header "Authorization: Bearer SECRET".',
      );
    return caller;
  }

  /** Like `identify`, for a route that needs no key. */
  findBearer(authorization = ''): Caller | undefined {
    return this.find(/^Bearer +(\S+)$/i.exec(authorization)?.[1] ?? '');
  }

  find(secret: string): Caller | undefined {
    return this.keys?.find(secret);
  }

  /** The seconds that the caller must wait, or 0. */
  throttle(caller: Caller | undefined): number {
    return (caller && this.limiter?.take(caller.name)) ?? 0;
  }
}

export function requireRole(caller: Caller | undefined, role: Role, action: string): void {
  if (caller && !mayActAs(caller, role))
    throw new Problem(
      'forbidden',
      `${action} needs the role ${role}, and the key "${caller.name}" has ${caller.role}.`,
    );
}
