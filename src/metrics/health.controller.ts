import { Get, Query, Res } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { z } from 'zod';
import { unavailable } from '../database/database-errors.js';
import { Database } from '../database/database.js';
import { orAfter } from '../database/pool.js';
import { sql } from '../database/sql.js';
import { Public, Requires } from '../http/access.guard.js';
import { refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import type { Reply } from '../http/exchange.js';
import { Problem } from '../problem.js';
import { FlagParameter } from '../validation/fields.js';
import { component } from '../validation/schemas.js';
import { Metrics } from './metrics.js';
import { Warmth } from './warmth.js';

const READY_TIMEOUT_MS = 3000;

const statusSchema = component('Status', z.object({ status: z.enum(['ok']) }));
type Status = z.infer<typeof statusSchema>;

class ReadyParametersDto {
  @FlagParameter('Also whether the columns and indexes that were in use before have been built.')
  warm?: boolean;
}

@CatalogController('Operations')
export class HealthController {
  constructor(
    private readonly database: Database,
    private readonly metrics: Metrics,
    private readonly warmth: Warmth,
  ) {}

  @Get('metrics')
  @Requires('read')
  @ApiOperation({ operationId: 'metrics', summary: 'Metrics for Prometheus' })
  @ApiOkResponse({ content: { 'text/plain': { schema: { type: 'string' } } } })
  async readMetrics(@Res({ passthrough: true }) reply: Reply): Promise<string> {
    reply.header('Content-Type', this.metrics.registry.contentType);
    return this.metrics.registry.metrics();
  }

  @Get('health')
  @Public()
  @ApiOperation({ operationId: 'health', summary: 'Whether the process lives' })
  @ApiOkResponse({ schema: refTo(statusSchema) })
  health(): Status {
    return { status: 'ok' };
  }

  @Get('ready')
  @Public()
  @ApiOperation({ operationId: 'ready', summary: 'Whether the database answers' })
  @ApiOkResponse({ schema: refTo(statusSchema) })
  async ready(@Query() { warm }: ReadyParametersDto): Promise<Status> {
    const answers = this.database.direct.execute(sql`SELECT`).then(
      () => true,
      () => false,
    );
    if (!(await orAfter(READY_TIMEOUT_MS, false, answers))) throw unavailable();
    if (warm && !this.warmth.isWarm)
      throw new Problem('warming_up', 'The cache is still being built. Searches work, but slowly.');
    return { status: 'ok' };
  }
}
