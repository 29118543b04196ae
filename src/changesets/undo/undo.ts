import { IMPORT_LOCK } from '../../database/lock-holder.js';
import type { Session } from '../../database/session.js';
import { queryRow, sql } from '../../database/sql.js';
import { Problem } from '../../problem.js';
import type { UndoBody, UndoResult } from '../changesets.schema.js';
import { readChangeset } from '../stored-changesets.js';
import { findNamedProducts, requireChanged } from './named-products.js';
import { markObstacles, readObstacles, settleEdges, type Obstacle } from './obstacles.js';
import { planEdges, planProducts } from './plan.js';
import { putBack } from './put-back.js';

const LISTED_SKUS = 100;
const DESCRIBED_OBSTACLES = 3;

export async function undoChangeset(
  session: Session,
  id: string,
  { skus, onConflict }: UndoBody,
  retentionDays: number,
): Promise<UndoResult> {
  // A deleted product has no row to lock, so two undos, or an undo and an import, take turns.
  await session.execute(sql`SELECT pg_advisory_xact_lock(${IMPORT_LOCK}::bigint)`);
  await readChangeset(session, id, retentionDays);
  const named = skus ? await findNamedProducts(session, id, skus) : [];
  const ids = skus && named.map((product) => product.id);
  await planProducts(session, id, ids);
  await planEdges(session, id, ids);
  // Pruning takes a changeset before its changes, so if it is still there the plan has them all.
  const { isWhole } = await readChangeset(session, id, retentionDays);
  const lost = await session.execute(sql`SELECT FROM undone WHERE "isLost" LIMIT 1`);
  if (!isWhole || lost > 0) throw notWhole(id);
  if (skus) await requireChanged(session, skus, named);

  await markObstacles(session);
  await settleEdges(session, skus === undefined);
  const obstacles = await readObstacles(session, LISTED_SKUS);
  if (obstacles.length > 0 && onConflict !== 'skip') throw refusal(obstacles);
  await session.execute(sql`DELETE FROM undone WHERE obstacle IS NOT NULL`);
  await session.execute(sql`DELETE FROM undone_edge WHERE obstacle IS NOT NULL`);

  await putBack(session);
  const { count } = await queryRow<{ count: number }>(
    session,
    sql`SELECT count(*)::int FROM undone`,
  );
  const skipped = obstacles[0]?.count ?? 0;
  return { count, skipped, ...(skipped > 0 && { skus: skusOf(obstacles) }) };
}

const skusOf = (obstacles: Obstacle[]): string[] => [...new Set(obstacles.map(({ sku }) => sku))];

const notWhole = (id: string): Problem =>
  new Problem(
    'changeset_gone',
    `The history does not hold all that the changeset ${id} replaced, so none of it is undone. ` +
      'It is from an earlier release, or the id of one of its products has been used again. ' +
      "Take the old values from the products' versions, or from a backup.",
  );

function refusal(obstacles: Obstacle[]): Problem {
  const { code, count } = obstacles[0]!;
  const described = obstacles
    .slice(0, DESCRIBED_OBSTACLES)
    .map(({ sku, obstacle }) => `"${sku}" ${obstacle}`);
  const more = count > described.length ? `; and ${count - described.length} more` : '';
  return new Problem(
    code,
    `Nothing was undone: ${described.join('; ')}${more}. ` +
      'Undo the later changes first, or leave these alone with "onConflict": "skip".',
    [],
    { count, skus: skusOf(obstacles) },
  );
}
