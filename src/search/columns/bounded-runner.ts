import { sql, type Sql, type SqlRunner } from '../../database/sql.js';

const MAX_BATCH_BYTES = 32 * 1024 ** 2;

export class BatchTooLarge extends Error {
  constructor() {
    super('A batch of values is too large to be taken in at once.');
  }
}

/**
 * The cache reads each batch as one row, whose size it cannot know beforehand. Through this
 * runner, PostgreSQL holds back a row that is too large, and the query throws `BatchTooLarge`.
 */
export const boundedRunner = (runner: SqlRunner): SqlRunner => ({
  async query<Row>(query: Sql): Promise<Row[]> {
    const rows = await runner.query<unknown>(sql`
      WITH result AS MATERIALIZED (${query})
      SELECT * FROM result WHERE pg_column_size(result) <= ${MAX_BATCH_BYTES}::int`);
    if (rows.length === 0) throw new BatchTooLarge();
    return rows as Row[];
  },
  execute: (query) => runner.execute(query),
});
