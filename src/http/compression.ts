import { constants } from 'node:zlib';
import compress from '@fastify/compress';
import type { FastifyAdapter } from '@nestjs/platform-fastify';

/** Below this an answer fits one packet as it is. */
const MIN_BYTES = 1024;

/**
 * Up to this size an answer is compressed at once, in about a millisecond at most. That is quicker
 * than the way through a stream and the thread pool, which larger answers take.
 */
const MAX_BLOCKING_BYTES = 128 * 1024;

/** A workbook is not among them, since it is a ZIP file. */
const TEXT_TYPES = /^text\/(?!event-stream)|[/+-](json|ndjson|xml|javascript)(;|$)/;

/**
 * Compresses the answers of the routes that are added after this call. Every answer is made anew,
 * so the levels are the fastest ones: higher ones take twice the time to save a further tenth.
 */
export async function compressAnswers(adapter: FastifyAdapter): Promise<void> {
  const fastify = adapter.getInstance();
  // A stream that fails before its first byte is replaced by a problem, which is plain text.
  fastify.addHook('onError', (_request, reply, _error, done) => {
    reply.removeHeader('Content-Encoding');
    done();
  });
  await fastify.register(compress, {
    // A small compressed body could expand past any limit, so those are refused with 415.
    globalDecompression: false,
    encodings: ['gzip', 'br', 'deflate', 'identity'],
    zlibOptions: { level: constants.Z_BEST_SPEED },
    brotliOptions: { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } },
    customTypes: TEXT_TYPES,
    threshold: MIN_BYTES,
    syncThreshold: MAX_BLOCKING_BYTES,
  });
}
