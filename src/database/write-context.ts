import type { Caller } from '../access/api-keys.js';
import { Problem, type FieldError, type ProblemCode } from '../problem.js';
import { queryRow, sql, type SqlRunner } from './sql.js';

export interface WriteContext {
  /** Recorded in history and in the feed. Without one, nothing is forbidden. */
  caller?: Caller;
  /** A write that has been made under this key is answered as it was then, and not made again. */
  idempotency?: { key: string; fingerprint: string; ifMatch?: string };
  /** Stops an import or a bulk edit. */
  signal?: AbortSignal;
  /** Hears the id of the write's changeset after the commit, if it changed products or edges. */
  onChangeset?: (id: string) => void;
}

/**
 * A refusal is stored under the idempotency key like any other answer, so it must not roll back
 * the transaction that stores it.
 */
export type Outcome<T> =
  | { result: T; changeset?: string | undefined }
  | { refusal: [ProblemCode, string, FieldError[], object] };

export function unwrapOutcome<T>(outcome: Outcome<T>, { onChangeset }: WriteContext): T {
  if ('refusal' in outcome) throw new Problem(...outcome.refusal);
  if (outcome.changeset) onChangeset?.(outcome.changeset);
  return outcome.result;
}

/** Undefined until the transaction has changed a product or an edge. */
export async function currentChangeset(tx: SqlRunner): Promise<string | undefined> {
  const query = sql`SELECT current_setting('shelfmark.changeset', TRUE) AS id`;
  return (await queryRow<{ id: string | null }>(tx, query)).id || undefined;
}

/**
 * Runs `work` so that each product that it updates gets a changeset of its own, and gives those by
 * the products' ids. It is for unrelated writes that share a transaction.
 */
export async function inSeparateChangesets(
  tx: SqlRunner,
  work: () => Promise<unknown>,
): Promise<Map<number, string>> {
  await tx.execute(sql`SELECT set_config('shelfmark.changeset', 'each', TRUE)`);
  await work();
  const rows = await tx.query<{ id: number; changeset: string }>(sql`
    SELECT "productId" AS id, changeset::text FROM "ProductChange"
    WHERE txid = (SELECT shelfmark_txid())`);
  return new Map(rows.map(({ id, changeset }) => [id, changeset]));
}

/**
 * The answer is stored in the write's own transaction, so no crash can leave one without the other.
 */
export async function runInContext<T>(
  tx: SqlRunner,
  { caller, idempotency, onChangeset }: WriteContext,
  work: () => Promise<T>,
): Promise<Outcome<T>> {
  if (caller) await tx.execute(sql`SELECT set_config('shelfmark.key', ${caller.name}, TRUE)`);
  const run = async (): Promise<Outcome<T>> => ({
    result: await work(),
    changeset: onChangeset && (await currentChangeset(tx)),
  });
  if (!idempotency) return run();

  const { key, ifMatch, fingerprint: unconditional } = idempotency;
  // If-Match is appended, since the keys that release 0.1 stored lack it and must still replay.
  const fingerprint = ifMatch === undefined ? unconditional : `${unconditional} ${ifMatch}`;
  const owner = caller?.name ?? '';
  // A second request with this key waits here for the first to end, on whichever server it is.
  // A 412 has written nothing, so the same request with another If-Match takes its key over.
  const isFirst = await tx.execute(sql`
    INSERT INTO "IdempotencyKey" (owner, key, fingerprint, outcome)
    VALUES (${owner}, ${key}, ${fingerprint}, '')
    ON CONFLICT (owner, key) DO UPDATE SET fingerprint = excluded.fingerprint, at = excluded.at
    WHERE starts_with("IdempotencyKey".outcome, '{"refusal":["precondition_failed"')
      AND starts_with("IdempotencyKey".fingerprint, ${unconditional})
      AND "IdempotencyKey".fingerprint <> excluded.fingerprint`);
  const thisKey = sql`owner = ${owner} AND key = ${key}`;
  if (!isFirst) {
    const [first] = await tx.query<{ fingerprint: string; outcome: string }>(
      sql`SELECT fingerprint, outcome FROM "IdempotencyKey" WHERE ${thisKey}`,
    );
    if (first && [fingerprint, unconditional].includes(first.fingerprint))
      return JSON.parse(first.outcome) as Outcome<T>;
    throw new Problem(
      'idempotency_key_reused',
      'This Idempotency-Key was used for another request. Send a new key with each new request.',
    );
  }

  await tx.execute(sql`SAVEPOINT idempotent`);
  const outcome = await run().catch(async (error: unknown): Promise<Outcome<T>> => {
    // Whatever says "try again" must not be replayed.
    if (!(error instanceof Problem) || error.status >= 500 || error.code === 'conflict')
      throw error;
    await tx.execute(sql`ROLLBACK TO idempotent`);
    return { refusal: [error.code, error.message, [...error.errors], error.extensions] };
  });
  await tx.execute(
    sql`UPDATE "IdempotencyKey" SET outcome = ${JSON.stringify(outcome)} WHERE ${thisKey}`,
  );
  return outcome;
}
