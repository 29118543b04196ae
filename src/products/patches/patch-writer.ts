import { isRefusal } from '../../database/database-errors.js';
import type { Database } from '../../database/database.js';
import { orAfter } from '../../database/pool.js';
import type { SqlRunner } from '../../database/sql.js';
import { inSeparateChangesets, type WriteContext } from '../../database/write-context.js';
import type { Product } from '../../query/product-fields.js';
import type { Preconditions } from '../../validation/preconditions.js';
import { checkProducts } from '../check-product.js';
import {
  checkProductPreconditions,
  lockExistingProduct,
  lockFreeProducts,
} from '../lock-product.js';
import { explainWriteError } from '../write-errors.js';
import { fromExact, storePatched, type ExactRow, type Patched } from './apply-patch.js';
import { followParent } from './follow-parent.js';

const MAX_GROUP_SIZE = 32;
/** So many queued patches are worth a second transaction beside the one that is under way. */
const ENOUGH_FOR_A_GROUP = 8;
/** How long a patch waits for earlier ones, which may be slow or behind a lock. */
const MAX_WAIT_MS = 20;
/** Patching a large product holds the event loop, so a group takes no more after this time. */
const MAX_PATCHING_MS = 20;

export interface PatchOptions extends Preconditions, WriteContext {
  /** Variants that had the product's old values get the new ones. */
  variants?: boolean;
}

interface PatchRequest {
  sku: string;
  options: PatchOptions;
  /** Gives undefined if nothing changes. It may run more than once. */
  apply: (row: ExactRow) => Patched | undefined;
}

interface Written {
  product: Product;
  changeset: string | undefined;
}

interface QueuedPatch extends PatchRequest {
  resolve: (product: Product) => void;
  reject: (error: unknown) => void;
}

/**
 * Writes patches of single products, and lets those that arrive together share a transaction.
 *
 * Most of the cost of a small patch is per statement and per commit, not per row. So while one
 * write is under way, new patches queue up, and are then written as a group: one statement locks
 * their rows, one their categories, and one stores them. The locks and the checks are those of a
 * patch on its own, and nobody is answered before the commit. Over 16 connections this took
 * patches from about 500 a second to 1,050.
 *
 * With one group at a time, this process and PostgreSQL would mostly wait for each other. So a
 * second group starts early, but only once it is large enough, since small ones cost more than the
 * overlap saves. At a million products that gives about a sixth more patches a second.
 *
 * A group handles only what goes well. A patch whose row is locked or missing, or which is refused,
 * is left out and then written alone, where it waits for its lock or gets its own error. If the
 * group as a whole is refused, that happens to all of its patches.
 */
export class PatchWriter {
  private readonly queue: QueuedPatch[] = [];
  private isDraining = false;
  private onEnoughQueued: (() => void) | undefined;

  constructor(private readonly database: Database) {}

  write(sku: string, options: PatchOptions, apply: PatchRequest['apply']): Promise<Product> {
    if (options.variants) return this.writeWithVariants({ sku, options, apply });
    // Its key must be locked before its row, and stores a refusal too.
    if (options.idempotency) return this.writeAlone({ sku, options, apply });
    return new Promise((resolve, reject) => {
      this.queue.push({ sku, options, apply, resolve, reject });
      if (!this.isDraining) void this.drain();
      if (this.queue.length >= ENOUGH_FOR_A_GROUP) this.onEnoughQueued?.();
    });
  }

  private async drain(): Promise<void> {
    this.isDraining = true;
    let earlierWrites: Promise<unknown> | undefined;
    while (this.queue.length > 0) {
      const writes = Promise.all(inGroups(this.queue.splice(0)).map((group) => this.answer(group)));
      const enoughQueued = new Promise<void>((resolve) => (this.onEnoughQueued = resolve));
      const mayOverlap = Promise.all([earlierWrites, enoughQueued]);
      await orAfter<unknown>(MAX_WAIT_MS, undefined, Promise.race([writes, mayOverlap]));
      earlierWrites = writes;
    }
    this.isDraining = false;
  }

  private async answer(group: QueuedPatch[]): Promise<void> {
    let written: Map<PatchRequest, Written>;
    try {
      written = await this.writeTogether(group);
    } catch (error) {
      for (const { reject } of group) reject(error);
      return;
    }
    const answers = group.map(async (patch) => {
      try {
        const { product, changeset } = written.get(patch) ?? {};
        if (changeset) patch.options.onChangeset?.(changeset);
        patch.resolve(product ?? (await this.writeAlone(patch)));
      } catch (error) {
        patch.reject(error);
      }
    });
    await Promise.all(answers);
  }

  /** Gives the products of those patches that it has committed. */
  private async writeTogether(group: PatchRequest[]): Promise<Map<PatchRequest, Written>> {
    if (group.length === 1) return new Map();
    const caller = group[0]?.options.caller;
    try {
      return await this.database.tryWrite((tx) => storeGroup(tx, group), { caller });
    } catch (error) {
      if (isRefusal(error)) return new Map();
      // They may have been committed, and a JSON Patch must not be applied twice.
      throw error;
    }
  }

  private writeAlone(request: PatchRequest): Promise<Product> {
    const write = async (tx: SqlRunner): Promise<Product> =>
      fromExact((await storeOne(tx, request)).after);
    return this.database.writePrepared(write, request.options);
  }

  /** A family may be of any size, so this is bulk work. */
  private writeWithVariants(request: PatchRequest): Promise<Product> {
    return this.database.bulk(async (session) => {
      const { before, after } = await storeOne(session, request);
      await followParent(session, before, after);
      return fromExact(after);
    }, request.options);
  }
}

async function storeOne(
  tx: SqlRunner,
  { sku, options, apply }: PatchRequest,
): Promise<{ before: ExactRow; after: ExactRow }> {
  const before = await lockExistingProduct(tx, sku, options);
  const patched = apply(before);
  if (!patched) return { before, after: before };
  const [after = before] = await checkAndStore(tx, [patched]).catch(
    explainWriteError(patched.content.sku),
  );
  return { before, after };
}

/** A transaction records one author, so each caller has groups of its own. */
function inGroups(patches: QueuedPatch[]): QueuedPatch[][] {
  const groups: QueuedPatch[][] = [];
  const latestOf = new Map<string | undefined, QueuedPatch[]>();
  for (const patch of patches) {
    const author = patch.options.caller?.name;
    let group = latestOf.get(author);
    if (!group || group.length === MAX_GROUP_SIZE) {
      group = [];
      groups.push(group);
      latestOf.set(author, group);
    }
    group.push(patch);
  }
  return groups;
}

async function storeGroup(
  tx: SqlRunner,
  group: PatchRequest[],
): Promise<Map<PatchRequest, Written>> {
  const skus = group.map(({ sku }) => sku);
  const freeRows = await lockFreeProducts(tx, skus);
  const members = new Map<PatchRequest, ExactRow>();
  const changes: Patched[] = [];
  const deadline = performance.now() + MAX_PATCHING_MS;
  for (const request of group) {
    if (performance.now() > deadline) break;
    const row = freeRows.get(request.sku);
    if (!row) continue;
    // A second patch of this product must build on the first.
    freeRows.delete(request.sku);
    const patched = applyInGroup(request, row);
    if (patched === 'alone') continue;
    members.set(request, row);
    if (patched) changes.push(patched);
  }

  const stored = new Map<number, ExactRow>();
  // Undoing one patch must not undo those that happened to arrive with it.
  const changesets = await inSeparateChangesets(tx, async () => {
    for (const row of await checkAndStore(tx, changes)) stored.set(row.id, row);
  });
  const toWritten = (row: ExactRow): Written => ({
    product: fromExact(stored.get(row.id) ?? row),
    changeset: changesets.get(row.id),
  });
  return new Map([...members].map(([request, row]) => [request, toWritten(row)]));
}

function applyInGroup(
  { options, apply }: PatchRequest,
  row: ExactRow,
): Patched | undefined | 'alone' {
  try {
    checkProductPreconditions(row, options);
    const patched = apply(row);
    // A new SKU or parent bears on other products, which may be in the group.
    const touchesTree = patched && (patched.changesSku || patched.content.parent !== row.parent);
    return touchesTree ? 'alone' : patched;
  } catch {
    return 'alone';
  }
}

async function checkAndStore(tx: SqlRunner, products: Patched[]): Promise<ExactRow[]> {
  const contents = products.map(({ content }) => content);
  await checkProducts(tx, contents);
  return storePatched(tx, products, true);
}
