import { Injectable } from '@nestjs/common';
import { withOutcome } from '../changesets/preview.js';
import { Database } from '../database/database.js';
import type { Session } from '../database/session.js';
import type { Sql } from '../database/sql.js';
import { explainInUse } from '../database/tree-nodes.js';
import type { WriteContext } from '../database/write-context.js';
import { toJson } from '../json/parse-json.js';
import { invalid } from '../problem.js';
import { deleteProducts } from '../products/delete-products.js';
import { patchAll } from '../products/patches/patch-all.js';
import {
  fromJsonPatch,
  fromMergePatch,
  type ProductPatch,
} from '../products/patches/product-patch.js';
import { leavesOf } from '../query/filter/filter.js';
import { parseQuery } from '../query/parse-query.js';
import { Chooser } from '../search/chooser.js';
import { parseWith } from '../validation/parse-with.js';
import {
  bulkDeleteSchema,
  bulkUpdateSchema,
  type BulkDelete,
  type BulkEdit,
  type BulkResult,
  type BulkUpdate,
} from './bulk.schema.js';
import { fromSteps } from './steps.js';

@Injectable()
export class BulkService {
  constructor(
    private readonly database: Database,
    private readonly chooser: Chooser,
  ) {}

  /** Counts the products that match, changed or not. */
  async update(body: BulkUpdate, context: WriteContext = {}): Promise<BulkResult> {
    const { merge, patch, steps, ...request } = parseWith(bulkUpdateSchema, toJson(body));
    const newPatch = (): ProductPatch => patchOf({ merge, patch, steps });
    // A faulty patch is refused before anything is locked.
    newPatch();
    return this.run(request, context, (session, chosen) => patchAll(session, chosen, newPatch()));
  }

  /** Counts the products that go, variants included. */
  async delete(body: BulkDelete, context: WriteContext = {}): Promise<BulkResult> {
    const { cascade = false, ...request } = parseWith(bulkDeleteSchema, toJson(body));
    const refusal =
      'Some of these products have variants or relationships. ' +
      'Remove those first, or add "cascade": true.';
    return this.run(request, context, (session, condition) =>
      deleteProducts(session, condition, cascade).catch(explainInUse(refusal)),
    );
  }

  private async run(
    { all, dryRun, ...choice }: BulkEdit,
    context: WriteContext,
    work: (session: Session, condition: Sql) => Promise<number>,
  ): Promise<BulkResult> {
    if (choice.where === undefined && choice.q === undefined)
      throw invalid('/where', 'is required, unless "q" chooses the products');
    const query = parseQuery(toJson(choice));
    if (!all && query.q === undefined && query.where.flatMap(leavesOf).length === 0)
      throw invalid('/where', 'holds no condition; add "all": true if you mean every product');

    const edit = async (session: Session): Promise<BulkResult> => {
      const condition = await this.chooser.chooseToChange(session, query, context.signal);
      return { count: await work(session, condition) };
    };
    return this.database.bulk(
      (session) => withOutcome(session, dryRun, () => edit(session)),
      context,
    );
  }
}

function patchOf({ merge, patch, steps }: BulkUpdate): ProductPatch {
  if (merge && !patch && !steps) return fromMergePatch(merge);
  if (patch && !merge && !steps) return fromJsonPatch(patch, '/patch');
  if (steps && !merge && !patch) return fromSteps(steps);
  throw invalid('', 'must have exactly one of merge, patch, steps');
}
