import { Res } from '@nestjs/common';
import { unavailable } from '../database/database-errors.js';
import { Database } from '../database/database.js';
import { orAfter } from '../database/pool.js';
import { sql } from '../database/sql.js';
import { Metrics } from './metrics.js';
import { component, objectOf, oneOfTexts, STRING } from '../http/api-schema.js';
import { CatalogController } from '../http/catalog-controller.js';
import type { Reply } from '../http/exchange.js';
import { Operation } from '../http/operation.js';

const READY_TIMEOUT_MS = 3000;
const STATUS = component('Status', objectOf({ status: oneOfTexts(['ok']) }));

@CatalogController('Operations')
export class HealthController {
  constructor(
    private readonly database: Database,
    private readonly metrics: Metrics,
  ) {}

  @Operation('GET /metrics', {
    id: 'metrics',
    role: 'read',
    summary: 'Metrics for Prometheus',
    answers: { 200: STRING },
    answerTypes: ['text/plain'],
  })
  async readMetrics(@Res({ passthrough: true }) reply: Reply): Promise<string> {
    reply.header('Content-Type', this.metrics.registry.contentType);
    return this.metrics.registry.metrics();
  }

  @Operation('GET /health', {
    id: 'health',
    role: 'open',
    summary: 'Whether the process lives',
    answers: { 200: STATUS },
  })
  health(): { status: 'ok' } {
    return { status: 'ok' };
  }

  @Operation('GET /ready', {
    id: 'ready',
    role: 'open',
    summary: 'Whether the database answers',
    answers: { 200: STATUS },
  })
  async ready(): Promise<{ status: 'ok' }> {
    const answers = this.database.direct.execute(sql`SELECT`).then(
      () => true,
      () => false,
    );
    if (!(await orAfter(READY_TIMEOUT_MS, false, answers))) throw unavailable();
    return { status: 'ok' };
  }
}
