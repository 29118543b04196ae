import { Database } from '../database/database.js';
import { Problem } from '../problem.js';
import { component, objectOf, oneOfTexts } from './api-schema.js';
import { CatalogController } from './catalog-controller.js';
import { Operation } from './operation.js';

const STATUS = component('Status', objectOf({ status: oneOfTexts(['ok']) }));

@CatalogController('Operations')
export class HealthController {
  constructor(private readonly database: Database) {}

  @Operation('GET /health', { id: 'health', summary: 'Whether the process lives', answers: { 200: STATUS } })
  health(): { status: 'ok' } {
    return { status: 'ok' };
  }

  @Operation('GET /ready', { id: 'ready', summary: 'Whether the database answers', answers: { 200: STATUS } })
  async ready(): Promise<{ status: 'ok' }> {
    await this.database.prisma.$executeRaw`SELECT`.catch(() => {
      throw new Problem('database_unavailable', 'The database does not answer.');
    });
    return { status: 'ok' };
  }
}
