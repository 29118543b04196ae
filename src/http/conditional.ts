import { createParamDecorator } from '@nestjs/common';
import { isAmong, type Preconditions } from '../validation/preconditions.js';
import { requestOf, type Reply } from './exchange.js';

export const PreconditionHeaders = createParamDecorator((_: unknown, context): Preconditions => {
  const { headers } = requestOf(context);
  return { ifMatch: headers['if-match'], ifNoneMatch: headers['if-none-match'] };
});

/** Answers a GET with the ETag, and with 304 in place of the body if the client has that one. */
export function unlessCached<Body>(
  reply: Reply,
  body: Body,
  etag: string,
  { ifNoneMatch }: Preconditions,
): Body | undefined {
  reply.header('ETag', etag);
  if (ifNoneMatch === undefined || !isAmong(etag, ifNoneMatch)) return body;
  reply.status(304);
  return undefined;
}
