import type { IncomingMessage } from 'node:http';
import { Injectable } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import { ROUTES } from './operation.js';

const UNREAD = 'application/x-shelfmark-unread';

/**
 * Keeps the application's body parsers off our routes, and only ours: they would round numbers, refuse our media types
 * and sizes, and hold a whole upload in memory. They go by Content-Type, so ours are given one that they leave alone.
 * This runs as the module is made, before the application adds its parsers.
 */
@Injectable()
export class BodyClaim {
  constructor({ httpAdapter }: HttpAdapterHost, config: ApplicationConfig) {
    // A command-line context has no server.
    if (!httpAdapter) return;
    const claim = (request: IncomingMessage): void => {
      if (request.method === 'GET') return;
      const prefix = `/${config.getGlobalPrefix()}/`.replace(/\/+/g, '/');
      const [path = ''] = request.url?.split('?') ?? [];
      const route = `${request.method} /${path.slice(prefix.length)}`;
      if (path.startsWith(prefix) && ROUTES.some((pattern) => pattern.test(route)))
        request.headers['content-type'] = UNREAD;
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
    fastify.addHook('onRequest', ({ raw }, _reply, done) => {
      claim(raw);
      done();
    });
  }
}
