import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { CategoryRules } from '../../categories/category-rules.js';
import { findViolations, type Candidate } from '../../categories/check-properties.js';
import { type CopyValue, arrayText, jsonText } from '../../database/copy-text.js';
import { commaList, identifier, sql } from '../../database/sql.js';
import type { Json } from '../../json/json.js';
import { LIMITS } from '../../limits.js';
import { isTooLarge } from '../../products/check-product.js';
import {
  CONTENT_FIELDS,
  factsOf,
  LONG_FIELDS,
  type ContentField,
  type ProductContent,
} from '../../query/product-fields.js';
import { columnTypeOf, LONG_VALUES_BYTES } from '../../query/product-row.js';
import { emptyContent } from '../../query/product.dto.js';
import type { ProductDraft } from '../drafts/drafts.js';
import { columnOf } from '../drafts/record-reader.js';
import { rejectUnindexable } from './indexed-values.js';
import { inheritFromParents, noteChangedParents, rejectVariantsOfRejected } from './inheritance.js';
import { keptProperties } from './inherited-values.sql.js';
import { applyNewSkus, numberTakenSkus, rejectTakenNewSkus } from './made-up-skus.js';
import { createCategories, createCategoryPaths } from './named-categories.js';
import { noteListedProducts, pruneUnlisted } from './prune.js';
import { checkVersions, dropUnknownParents } from './row-checks.js';
import { noteAliases, renameInAliases, resolveAliases } from './shop-aliases.js';
import type { Stage } from './stage.js';
import { BOOLEAN, JSONB, StagedTable, TEXT, type ImportRun, type Origin } from './staged-table.js';
import { rejectLoops, rejectOrphans } from './tree-checks.js';

const OTHER_FIELDS = CONTENT_FIELDS.filter((field) => field !== 'sku' && field !== 'name');
/** The name comes first, since it is the one field whose default is not empty: it is the SKU. */
const VALUE_FIELDS = ['name' as const, ...OTHER_FIELDS];

/** Undefined where the row does not mention the field. */
function copyValueOf(draft: Partial<ProductContent>, field: ContentField): CopyValue | undefined {
  const value: Json | undefined = draft[field];
  if (field === 'properties' && value === null && draft.propertiesNull === 'JsonNull')
    return 'null';
  const { column } = factsOf(field);
  if (column === 'jsonb') return jsonText(value);
  return Array.isArray(value) ? arrayText(value as string[]) : (value as CopyValue | undefined);
}

const EMPTY_VALUES = OTHER_FIELDS.map((field) => copyValueOf(emptyContent(), field) ?? null);

export class ProductStage implements Stage<ProductDraft> {
  readonly staged: StagedTable;
  private hasMadeUpSkus = false;
  private hasNewSkus = false;
  private hasParents = false;
  private hasShopRows = false;
  private hasVersions = false;
  private guessedParentColumn: string | undefined;

  constructor(private readonly run: ImportRun) {
    this.staged = new StagedTable(run, {
      target: 'Product',
      keys: [{ name: 'sku', type: TEXT }],
      values: VALUE_FIELDS.map((field) => ({
        name: field,
        type: columnTypeOf(field),
        ...(field === 'properties' && {
          merges: true,
          storedValue: keptProperties(run, sql`stored`),
        }),
      })),
      extras: [
        ...['skuSource', 'newSku', 'guessedParentColumn'].map((name) => ({ name, type: TEXT })),
        ...['isFromShop', 'namesVariants', 'isFollower', 'awaitsParent'].map((name) => ({
          name,
          type: BOOLEAN,
        })),
        { name: 'exportedVersion', type: sql`int` },
        { name: 'cleared', type: JSONB },
      ],
      alwaysMerges: sql`"isFollower"`,
      faultPrefix: sql`CASE WHEN "isFollower" THEN format('in its variant "%s", ', sku) END`,
    });
  }

  add(origin: Origin, draft: ProductDraft): void {
    const { sku, parent, skuSource, newSku, isFromShop = false, namesVariants = false } = draft;
    const { guessedParentColumn, exportedVersion, cleared } = draft;
    this.guessedParentColumn ??= guessedParentColumn;
    this.hasVersions ||= exportedVersion !== undefined;
    this.hasMadeUpSkus ||= skuSource !== undefined;
    this.hasNewSkus ||= newSku !== undefined;
    this.hasShopRows ||= isFromShop;
    this.hasParents ||= Boolean(parent);
    this.staged.add(
      origin,
      [sku],
      VALUE_FIELDS.map((field) => copyValueOf(draft, field)),
      [sku, ...EMPTY_VALUES],
      [
        skuSource,
        newSku,
        guessedParentColumn,
        isFromShop,
        namesVariants,
        false,
        false,
        exportedVersion,
        jsonText(cleared),
      ],
    );
  }

  async apply(isBoundToFail: () => boolean): Promise<void> {
    const { staged } = this;
    const { prune } = this.run.options;
    if (this.hasMadeUpSkus) await numberTakenSkus(staged);
    await staged.removeRepeats('SKU', 'sku');
    if (this.hasNewSkus) await rejectTakenNewSkus(staged);
    if (this.hasVersions) await checkVersions(staged);
    if (this.guessedParentColumn) await dropUnknownParents(staged, this.guessedParentColumn);
    if (this.hasShopRows) {
      await noteAliases(staged);
      await resolveAliases(staged, 'parent');
    }
    if (prune) await noteListedProducts(staged);
    if (this.hasShopRows) await inheritFromParents(staged);
    await staged.compare(sql`"newSku" IS NOT NULL`);
    if (this.hasShopRows) await noteChangedParents(staged);
    await createCategoryPaths(staged);
    await this.rejectTooLarge();
    await this.rejectViolations();
    await rejectUnindexable(staged);
    // Each rejection may bring another: a rejected move leaves the stored parent, which may close a
    // loop.
    let rejected: number;
    do {
      rejected = await this.rejectByParents();
    } while (rejected > 0);
    if (isBoundToFail()) return;
    await this.write();
    if (prune && this.run.log.errors.count === 0) await pruneUnlisted(staged);
  }

  private async rejectByParents(): Promise<number> {
    if (this.hasParents) await rejectLoops(this.staged, 'product');
    const orphans = this.hasParents ? await rejectOrphans(this.staged) : 0;
    return orphans + (this.hasShopRows ? await rejectVariantsOfRejected(this.staged) : 0);
  }

  private async write(): Promise<void> {
    const { table } = this.staged;
    await createCategories(this.staged);
    await this.staged.execute(sql`
      INSERT INTO "Collection" (code, name)
      SELECT DISTINCT code, code FROM ${table}, unnest(collections) code
      WHERE collections <> '{}' ON CONFLICT DO NOTHING`);
    await this.staged.write();
    if (!this.hasNewSkus) return;
    await applyNewSkus(this.staged);
    await renameInAliases(this.staged);
  }

  /** Each row fitted the limit, but merged with its stored product it may not. */
  private async rejectTooLarge(): Promise<void> {
    const rows = this.run.session.batches<ProductContent & { seq: number }>(
      sql`
      SELECT seq, ${commaList(LONG_FIELDS.map(identifier))} FROM ${this.staged.table} product
      WHERE "isStored" AND ${LONG_VALUES_BYTES} > ${LIMITS.documentBytes}::int`,
      10,
    );
    for await (const batch of rows) {
      const tooLarge = batch.filter(isTooLarge);
      await this.staged.reject(
        tooLarge.map(({ seq }) => ({
          seq,
          column: null,
          detail: 'would grow the product past the limit of 2 MiB',
        })),
      );
    }
  }

  private async rejectViolations(): Promise<void> {
    const { session } = this.run;
    const { table } = this.staged;
    const named = await session.query<{ category: string }>(
      sql`SELECT DISTINCT category FROM ${table} WHERE category IS NOT NULL`,
    );
    const codes = named.map(({ category }) => category);
    const rules = await CategoryRules.lock(session, codes);
    const bound: string[] = [];
    for (const code of codes) {
      if (rules.of(code).length === 0) continue;
      bound.push(code);
      // Its schemas may just have been compiled, which takes milliseconds each.
      await yieldToOthers();
    }
    if (bound.length === 0) return;

    const batches = session.batches<Candidate & { seq: number; category: string }>(
      sql`SELECT seq, sku, category, properties FROM ${table}
        WHERE category = ANY (${bound}::text[])`,
    );
    for await (const rows of batches) {
      const violations = await findViolations(rows, (row) => rules.of(row.category));
      await this.staged.reject(
        violations.flatMap(({ product, errors }) =>
          errors.slice(0, 10).map(({ pointer, detail }) => ({
            seq: product.seq,
            column: columnOf(pointer.replace(/^\/properties(?=\/)/, '')),
            detail,
          })),
        ),
      );
    }
  }
}
