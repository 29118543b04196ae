import { createHash } from 'node:crypto';
import { createParamDecorator } from '@nestjs/common';
import type { WriteContext } from '../database/write-context.js';
import { canonicalJson } from '../json/json.js';
import { Problem } from '../problem.js';
import { callerOf } from './access.guard.js';
import { clientLeft, requestOf } from './exchange.js';
import { jsonBodyOf, mediaTypeOf } from './json-body.js';
import { specOf } from './operation-spec.js';

export const IDEMPOTENCY_KEY = 'Idempotency-Key';

/** Who writes, and under which idempotency key. With `'file'`, the handler adds its body to the fingerprint itself. */
export const Writer = createParamDecorator(
  async (body: 'file' | undefined, context): Promise<WriteContext> => {
    const request = requestOf(context);
    const base = { caller: callerOf(request), signal: clientLeft(context) };
    const key = specOf(context).headers?.includes(IDEMPOTENCY_KEY)
      ? request.headers['idempotency-key']?.toString()
      : undefined;
    if (key === undefined) return base;
    if (key === '' || key.length > 255)
      throw new Problem('invalid', `${IDEMPOTENCY_KEY} must be 1 to 255 characters long.`);
    const content =
      body === 'file'
        ? []
        : [mediaTypeOf(request), canonicalJson((await jsonBodyOf(context)) ?? null)];
    const fingerprint = createHash('sha256')
      .update(JSON.stringify([request.method, request.url, ...content]))
      .digest('base64url');
    const ifMatch = specOf(context).headers?.includes('If-Match')
      ? request.headers['if-match']
      : undefined;
    return { ...base, idempotency: { key, fingerprint, ifMatch } };
  },
);
