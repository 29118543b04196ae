import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { FastifyAdapter, NestFastifyApplication } from '@nestjs/platform-fastify';
import type { Logger } from 'pino';
import { catalogModule } from './catalog.module.js';
import { ExplorerController } from './explorer/explorer.controller.js';
import { callerOf } from './http/access.guard.js';
import { compressAnswers } from './http/compression.js';
import { createAdapter } from './http/fastify-adapter.js';
import { HealthController } from './metrics/health.controller.js';
import { asNestLogger } from './http/logging.js';
import { foreignRequestProblem } from './http/loopback.js';
import { serveOpenApi } from './http/openapi.js';
import { ProblemFilter, sendProblem } from './http/problem.filter.js';
import { Metrics } from './metrics/metrics.js';
import { Problem } from './problem.js';
import type { Settings } from './settings.js';
import { isShopperUrl } from './storefronts/preflight.controller.js';

const GRACE_MS = 30_000;
const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

@Module({ controllers: [HealthController, ExplorerController] })
class ServerModule {}

/**
 * The standalone server: the catalog module, and what an embedding application would bring itself.
 */
export async function createServer(
  settings: Settings & { databaseUrl: string },
  logger: Logger,
): Promise<NestFastifyApplication> {
  const adapter = createAdapter();
  const root = { module: ServerModule, imports: [catalogModule({ useFactory: () => settings })] };
  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, {
    bodyParser: false,
    abortOnError: false,
    logger: false,
  });
  app.useLogger(asNestLogger(logger));
  app.useGlobalFilters(new ProblemFilter());
  if (settings.corsOrigins.length > 0) allowOrigins(app, settings.corsOrigins);
  addHooks(adapter, settings, logger, app.get(Metrics));
  await compressAnswers(adapter);
  serveOpenApi(app);
  return app;
}

function allowOrigins(app: NestFastifyApplication, origins: string[]): void {
  const options = {
    origin: origins.includes('*') ? '*' : origins,
    methods: [...METHODS],
    exposedHeaders: [
      'Changeset',
      'Allow',
      'ETag',
      'Location',
      'Retry-After',
      'X-Request-Id',
      'Content-Disposition',
    ],
  };
  app.enableCors({
    // A public storefront allows further origins, so its own route has the last word.
    delegator: ({ url }, done) => done(null, { ...options, preflightContinue: isShopperUrl(url) }),
  });
}

function addHooks(
  adapter: FastifyAdapter,
  { apiKeys, corsOrigins }: Settings,
  logger: Logger,
  metrics: Metrics,
): void {
  const fastify = adapter.getInstance();
  fastify.addHook('onRequest', (request, reply, done) => {
    reply.header('X-Request-Id', request.id).header('X-Content-Type-Options', 'nosniff');
    const problem =
      apiKeys.length === 0 ? foreignRequestProblem(request.headers, corsOrigins) : undefined;
    if (problem) sendProblem(reply, problem);
    else done();
  });
  fastify.addHook('onRequest', ({ is404, method, url }, reply, done) => {
    const allowed = is404
      ? METHODS.filter((other) => fastify.findRoute({ method: other, url }))
      : [];
    if (allowed.length === 0) return done();
    const list = allowed.join(', ');
    reply.header('Allow', list);
    sendProblem(
      reply,
      new Problem('method_not_allowed', `This path takes ${list}, not ${method}.`),
    );
  });
  fastify.addHook('onResponse', (request, { statusCode: status, elapsedTime }, done) => {
    const { method, id: requestId } = request;
    // Without the query, which is where a careless client would put its key.
    const [path] = request.url.split('?');
    metrics.requests.observe(
      { method, route: request.routeOptions.url ?? 'none', status },
      elapsedTime / 1000,
    );
    logger.info(
      {
        requestId,
        method,
        path,
        status,
        ms: Math.round(elapsedTime * 10) / 10,
        key: callerOf(request.raw)?.name,
      },
      `${method} ${path} ${status}`,
    );
    done();
  });
}

/** Takes no more requests, and lets those under way finish. */
export async function stopServer(app: NestFastifyApplication): Promise<void> {
  const server = app.getHttpServer();
  // A keep-alive connection would otherwise stay open after its last answer.
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  const deadline = setTimeout(() => server.closeAllConnections(), GRACE_MS);
  await app.close();
  clearInterval(sweep);
  clearTimeout(deadline);
}
