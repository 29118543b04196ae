import type { Socket } from 'node:net';
import { STATUS_CODES } from 'node:http';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Problem } from '../problem.js';
import type { Reply } from './exchange.js';
import { requestIdOf } from './logging.js';
import { PROBLEM_TYPE, problemJson, sendProblem } from './problem.filter.js';

const MAX_HEADER_BYTES = 64 * 1024;

/** Fastify, set up so that even what it refuses by itself is answered as a problem. */
export function createAdapter(): FastifyAdapter {
  return new FastifyAdapter({
    http: { maxHeaderSize: MAX_HEADER_BYTES },
    routerOptions: { maxParamLength: MAX_HEADER_BYTES },
    frameworkErrors: (_error: Error, _request: unknown, reply: Reply) =>
      sendProblem(
        reply,
        new Problem('unreadable', 'The URL is not percent-encoded UTF-8. Write % as %25.'),
      ),
    genReqId: requestIdOf,
    // A request that reaches a closing server on an open connection is served like any other.
    return503OnClosing: false,
    clientErrorHandler: answerClientError,
  });
}

function answerClientError(error: Error & { code?: string }, socket: Socket): void {
  if (!socket.writable || error.code === 'ECONNRESET') return void socket.destroy();
  const problem =
    error.code === 'HPE_HEADER_OVERFLOW'
      ? new Problem(
          'too_large',
          'The URL and headers are over the limit of 64 KiB. Send long searches to POST /search.',
        )
      : new Problem('unreadable', `This is not a well-formed HTTP request (${error.code}).`);
  const body = problemJson(problem);
  const head = [
    `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}`,
    `Content-Type: ${PROBLEM_TYPE}`,
    `Content-Length: ${Buffer.byteLength(body)}`,
    'Connection: close',
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => socket.destroySoon());
}
