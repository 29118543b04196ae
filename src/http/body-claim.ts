import type { IncomingMessage } from 'node:http';
import { Injectable } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import { plainPathOf } from './route-table.js';

const UNREAD = 'application/x-shelfmark-unread';

/** A request's target, which a proxy may send with a scheme and a host. */
const TARGET = /^(?:https?:\/\/[^/?#]*)?(?<path>[^?#]*)(?<rest>.*)$/is;

/**
 * Keeps the application's body parsers off our routes, and only ours: they would round numbers,
 * refuse our media types and sizes, and hold a whole upload in memory. They go by Content-Type, so
 * ours are given one that they leave alone. Their URLs are also put into the plain spelling, which
 * is the only one that Express routes. This runs as the module is made, before the application adds
 * its parsers.
 */
@Injectable()
export class BodyClaim {
  constructor({ httpAdapter }: HttpAdapterHost, config: ApplicationConfig) {
    // A command-line context has no server.
    if (!httpAdapter) return;
    const claim = (request: IncomingMessage, matchedRoute?: string): void => {
      const method = request.method === 'HEAD' ? 'GET' : (request.method ?? '');
      const prefix = config.getGlobalPrefix();
      const { path = '', rest = '' } = TARGET.exec(request.url ?? '')?.groups ?? {};
      const plainPath = plainPathOf(method, path, prefix);
      if (plainPath) request.url = plainPath + rest;
      // Fastify has routed already, and its options may allow yet other spellings.
      const isOurs = plainPath ?? (matchedRoute && plainPathOf(method, matchedRoute, prefix));
      if (isOurs && method !== 'GET') request.headers['content-type'] = UNREAD;
    };

    if (httpAdapter.getType() !== 'fastify') {
      httpAdapter.use((request: IncomingMessage, _: unknown, next: () => void) => {
        claim(request);
        next();
      });
      return;
    }
    const fastify = (httpAdapter as FastifyAdapter).getInstance();
    fastify.addContentTypeParser(UNREAD, (_request, _payload, done) => done(null));
    fastify.addHook('onRequest', ({ raw, routeOptions }, _reply, done) => {
      claim(raw, routeOptions.url);
      done();
    });
  }
}
