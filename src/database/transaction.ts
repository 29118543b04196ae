import type { Prisma } from './generated/client.js';
import type { Sql, SqlRunner } from './sql.js';

/** A transaction of Prisma Client: its models, and raw SQL for what they cannot say. */
export class Transaction implements SqlRunner {
  constructor(readonly prisma: Prisma.TransactionClient) {}

  query<Row>(statement: Sql): Promise<Row[]> {
    return this.prisma.$queryRaw<Row[]>(statement);
  }

  execute(statement: Sql): Promise<number> {
    return this.prisma.$executeRaw(statement);
  }
}
