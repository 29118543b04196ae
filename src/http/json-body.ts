import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import type { Json } from '../json/json.js';
import { parseJson } from '../json/parse-json.js';
import { LIMITS } from '../limits.js';
import { Problem } from '../problem.js';

export const JSON_TYPE = 'application/json';

/** As it was sent; `headers` holds what `BodyClaim` put there. */
const contentTypeOf = (request: IncomingMessage): string =>
  request.headersDistinct['content-type']?.[0] ?? '';

export const mediaTypeOf = (request: IncomingMessage): string =>
  contentTypeOf(request).split(';')[0]?.trim().toLowerCase() ?? '';

/** Undefined for an empty body. */
export async function readJson(
  request: IncomingMessage,
  mediaTypes: readonly string[],
  maxBytes: number = LIMITS.documentBytes,
): Promise<Json | undefined> {
  const body = await readBody(request, maxBytes);
  if (body.length === 0) return undefined;
  const charset = /charset="?([\w-]+)/i.exec(contentTypeOf(request))?.[1] ?? 'utf-8';
  const encoding = request.headers['content-encoding'] ?? 'identity';
  if (
    !mediaTypes.includes(mediaTypeOf(request)) ||
    !/^(utf-?8|us-ascii)$/i.test(charset) ||
    encoding !== 'identity'
  ) {
    const remedy = `Send uncompressed UTF-8 with the Content-Type ${mediaTypes.join(' or ')}.`;
    throw new Problem('unsupported_media_type', remedy);
  }
  if (!isUtf8(body)) throw new Problem('unreadable', 'The body is not valid UTF-8.');
  return parseJson(body.toString().replace(/^\uFEFF/, ''));
}

async function readBody(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const tooLarge = (): Problem =>
    new Problem(
      'too_large',
      maxBytes === LIMITS.documentBytes
        ? 'The request body is over the limit of 2 MiB. Send files to POST /imports.'
        : `The request body is over this route's limit of ${maxBytes / 1024} KiB.`,
    );
  if (Number(request.headers['content-length']) > maxBytes) throw tooLarge();
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of bodyChunks(request)) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/**
 * Stopping early discards the rest and keeps the socket, so that the client still gets its answer.
 */
export async function* bodyChunks(request: IncomingMessage): AsyncGenerator<Buffer> {
  if (request.readableDidRead)
    throw new Error(
      "The application has read the body of one of Shelfmark's routes. " +
        'Mount them at the root or under the global prefix.',
    );
  try {
    yield* request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
  } catch {
    throw new Problem('unreadable', 'The connection closed before the whole body had arrived.');
  } finally {
    request.resume();
  }
}
