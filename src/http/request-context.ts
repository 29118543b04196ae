import { createHash } from 'node:crypto';
import { applyDecorators, createParamDecorator, type ExecutionContext } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ApiHeader } from '@nestjs/swagger';
import type { WriteContext } from '../database/write-context.js';
import { canonicalJson } from '../json/json.js';
import { Problem } from '../problem.js';
import { STORED_VIEW, type View } from '../query/view.js';
import { callerOf } from './access.guard.js';
import { clientLeft, metadataOf, requestOf, responseOf } from './exchange.js';
import { mediaTypeOf } from './json-body.js';
import { RouteInput, type ParsedRequest } from './request.guard.js';

/** Who asks, and what they may see. A controller hands it to the service as the last argument. */
export interface RequestContext extends WriteContext {
  view: View;
  signal: AbortSignal;
}

export const Context = createParamDecorator((_: unknown, context): RequestContext => {
  let signal: AbortSignal | undefined;
  return {
    caller: callerOf(requestOf(context)),
    view: STORED_VIEW,
    idempotency: idempotencyOf(context),
    onChangeset: (id) => responseOf(context).setHeader('Changeset', id),
    // Made when it is first used, since it would cost the quickest reads a few per cent.
    get signal() {
      signal ??= clientLeft(context);
      return signal;
    },
  };
});

const IdempotencyOptions = Reflector.createDecorator<{ hasIfMatch: boolean }>();

/** The route takes an Idempotency-Key. A handler that reads a file adds it to the fingerprint. */
export const Idempotent = ({ hasIfMatch = false } = {}): MethodDecorator =>
  applyDecorators(
    IdempotencyOptions({ hasIfMatch }),
    ApiHeader({ name: 'Idempotency-Key', required: false }),
  );

function idempotencyOf(context: ExecutionContext): WriteContext['idempotency'] {
  const options = metadataOf(IdempotencyOptions, context);
  const request = requestOf(context);
  const key = request.headers['idempotency-key']?.toString();
  if (!options || key === undefined) return undefined;
  if (key === '' || key.length > 255)
    throw new Problem('invalid', 'Idempotency-Key must be 1 to 255 characters long.');

  const parts = [request.method, request.url];
  if (metadataOf(RouteInput, context)?.hasBody) {
    const { body = null } = context.switchToHttp().getRequest<ParsedRequest>();
    parts.push(mediaTypeOf(request), canonicalJson(body));
  }
  const fingerprint = createHash('sha256').update(JSON.stringify(parts)).digest('base64url');
  const ifMatch = options.hasIfMatch ? request.headers['if-match'] : undefined;
  return { key, fingerprint, ifMatch };
}
