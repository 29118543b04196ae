import type { IncomingMessage } from 'node:http';
import {
  applyDecorators,
  createParamDecorator,
  Inject,
  Injectable,
  type CanActivate,
  type ExecutionContext,
} from '@nestjs/common';
import { ApiBearerAuth, ApiSecurity } from '@nestjs/swagger';
import { Access } from '../access/access.js';
import type { Caller } from '../access/api-keys.js';
import { addressReader } from '../access/client-address.js';
import { noteCaller, Public, tooManyRequests } from '../http/access.guard.js';
import { ApiProblems } from '../http/api-decorators.js';
import { requestOf, responseOf, type Reply } from '../http/exchange.js';
import { BodyLimit, type ParsedRequest } from '../http/request.guard.js';
import { codeFault } from '../json/text.js';
import { LIMITS } from '../limits.js';
import { notFound, Problem } from '../problem.js';
import { CATALOG_SETTINGS, type CatalogSettings } from '../settings.js';
import { untilAborted, Visits, type Visit } from './visits.js';

/** Algolia's clients send their key under this name, as a header or as a parameter. */
const ALGOLIA_KEY = 'x-algolia-api-key';
/** A stranger who has not sent the request and read the answer by then loses the connection. */
const MAX_EXCHANGE_MS = 60_000;
const EXPOSED_HEADERS = 'ETag, Retry-After, X-Request-Id';

const visits = new WeakMap<IncomingMessage, Visit>();

export const CurrentVisit = createParamDecorator((_: unknown, context) =>
  visits.get(requestOf(context)),
);

/** For each route of a controller that has the `StorefrontGuard`. Its path has a `:code`. */
export const ShopperRoute = (): MethodDecorator =>
  applyDecorators(
    Public(),
    BodyLimit(LIMITS.storefrontBodyBytes),
    ApiSecurity({}),
    ApiBearerAuth(),
    ApiProblems(401, 404, 429),
  );

/**
 * Takes the place of `AccessGuard` below `/storefronts/{code}`, where the storefront decides who
 * may come in. It runs before anything of the body is read.
 */
@Injectable()
export class StorefrontGuard implements CanActivate {
  private readonly addressOf: (request: IncomingMessage) => string;

  constructor(
    private readonly access: Access,
    private readonly visits: Visits,
    @Inject(CATALOG_SETTINGS) { trustProxy }: CatalogSettings,
  ) {
    this.addressOf = addressReader(trustProxy);
  }

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = requestOf(context);
    const reply = context.switchToHttp().getResponse<Reply>();
    const code = context.switchToHttp().getRequest<ParsedRequest>().params.code?.trim() ?? '';
    const caller = this.callerOf(request);
    const address = this.addressOf(request);
    const { signal, closed } = watch(context, caller ? undefined : LIMITS.strangerMs);

    const definition = await untilAborted(signal, this.find(code)).catch((error: unknown) => {
      // This says nothing of any storefront, and a page can then show what is wrong.
      allowAnyOrigin(reply);
      throw error;
    });
    const isPublic = definition.storefront.public;
    if (isPublic) allowAnyOrigin(reply);
    // A browser sends no key with the question whether it may ask.
    if (request.method === 'OPTIONS') return true;

    if (!isPublic && !caller) this.access.identify(undefined);
    const isStranger = isPublic && !caller;
    const wait = caller || isStranger ? this.visits.throttle(caller, address) : 0;
    if (wait > 0) throw tooManyRequests(reply, caller ? 'key' : 'address', wait);
    const strangersAddress = isStranger ? address : undefined;
    visits.set(request, { definition, strangersAddress, signal, closed });
    return true;
  }

  private async find(code: string): Promise<Visit['definition']> {
    if (codeFault(code)) throw notFound('storefront', code);
    return this.visits.definitions.get(code);
  }

  /** A wrong key counts as none, since Algolia's client always sends one. */
  private callerOf(request: IncomingMessage): Caller | undefined {
    const { headers, url = '' } = request;
    const inUrl = new URLSearchParams(url.split('?')[1]).get(ALGOLIA_KEY);
    const secret = headers[ALGOLIA_KEY]?.toString() ?? inUrl ?? '';
    const caller = this.access.findBearer(headers.authorization) ?? this.access.find(secret);
    noteCaller(request, caller);
    return caller;
  }
}

function allowAnyOrigin(reply: Reply): void {
  reply.header('Access-Control-Allow-Origin', '*');
  reply.header('Access-Control-Expose-Headers', EXPOSED_HEADERS);
}

function watch(
  context: ExecutionContext,
  timeLimitMs: number | undefined,
): Pick<Visit, 'signal' | 'closed'> {
  const response = responseOf(context);
  const controller = new AbortController();
  const timers: NodeJS.Timeout[] = [];
  if (timeLimitMs !== undefined) {
    const timeUp = (): void => {
      const detail = `Without a key, a request may take ${timeLimitMs} ms. Try again shortly.`;
      controller.abort(new Problem('timeout', detail));
    };
    timers.push(setTimeout(timeUp, timeLimitMs));
    timers.push(setTimeout(() => response.destroy(), MAX_EXCHANGE_MS));
  }
  const closed = new Promise<void>((resolve) => {
    const onClose = (): void => {
      for (const timer of timers) clearTimeout(timer);
      if (!response.writableFinished) controller.abort();
      resolve();
    };
    if (response.destroyed) onClose();
    else response.once('close', onClose);
  });
  return { signal: controller.signal, closed };
}
