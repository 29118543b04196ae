import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { CatalogModule } from './catalog.module.js';
import { createAdapter } from './http/fastify-adapter.js';
import { HealthController } from './http/health.controller.js';
import { foreignRequestProblem } from './http/loopback.js';
import { serveOpenApi } from './http/openapi.js';
import { ProblemFilter, sendProblem } from './http/problem.filter.js';
import type { Settings } from './settings.js';

@Module({ controllers: [HealthController] })
class ServerModule {}

/** The standalone server: the catalog module, and what an embedding application would bring itself. */
export async function createServer(settings: Settings & { databaseUrl: string }): Promise<NestFastifyApplication> {
  const adapter = createAdapter();
  adapter.getInstance().addHook('onRequest', (request, reply, done) => {
    const problem = foreignRequestProblem(request.headers);
    if (problem) sendProblem(reply, problem);
    else done();
  });
  const root = { module: ServerModule, imports: [CatalogModule.forRoot(settings)] };
  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, {
    bodyParser: false,
    abortOnError: false,
    logger: false,
  });
  app.useLogger(['fatal', 'error', 'warn']);
  app.useGlobalFilters(new ProblemFilter());
  serveOpenApi(app);
  return app;
}
