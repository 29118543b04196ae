import { setImmediate } from 'node:timers/promises';
import type { Database } from '../../database/database.js';
import type { Sql } from '../../database/sql.js';
import type { Json } from '../../json/json.js';
import type { View } from '../../query/view.js';
import { BELOW_ALL_IDS } from '../columns/batches.sql.js';
import { BatchTooLarge, boundedRunner } from '../columns/bounded-runner.js';
import { Pacer } from './pacer.js';
import { lineageOf, productText, translationsOf } from './product-text.js';
import { ShownOffers } from './shown-offers.js';
import { TextIndex } from './text-index.js';
import {
  readCategories,
  productsAfter,
  productsAmong,
  readTexts,
  type TextBatch,
} from './text-source.sql.js';

const FIRST_BATCH_ROWS = 100;
const MAX_BATCH_ROWS = 1000;
const TARGET_BATCH_CHARS = 1_000_000;
const LOCALE_BYTES = 100;
const CATEGORY_BYTES = 200;

/** What an index holds: all products or a storefront's offers, in one chain of locales. */
export type TextScope = Pick<View, 'locales' | 'storefront'>;

/** An index, and all that is needed to keep it up to date. A stored copy holds just this. */
export class IndexContents {
  readonly index = new TextIndex();
  /** Every locale in which it has met a translation, whether or not that is one of its own. */
  readonly translatedLocales = new Set<string>();
  /** The products that are to be read again. */
  readonly pending = new Set<number>();
  categoriesStamp = '';
  categoryNames = new Map<string, string>();
  readonly offers: ShownOffers | undefined;

  constructor({ storefront }: TextScope) {
    this.offers = storefront && new ShownOffers(storefront.keys, this.index.slots);
  }

  get bytes(): number {
    const localeBytes = this.translatedLocales.size * LOCALE_BYTES;
    const categoryBytes = this.categoryNames.size * CATEGORY_BYTES;
    return this.index.bytes + localeBytes + categoryBytes + (this.offers?.bytes ?? 0);
  }
}

/** Reads products from PostgreSQL into an index. */
export class IndexLoader {
  readonly contents: IndexContents;
  /** How many products the next batch should have, judging by the size of the last. */
  private batchRows = FIRST_BATCH_ROWS;

  constructor(
    private readonly database: Pick<Database, 'direct'>,
    private readonly scope: TextScope,
    /** Called after each batch. It throws to stop the loading. */
    private readonly checkMemory: () => void,
  ) {
    this.contents = new IndexContents(scope);
  }

  /**
   * Each batch is a statement of its own, so no transaction stays open. PostgreSQL reads the next
   * one while this one is taken in.
   */
  async loadAll(): Promise<void> {
    await this.loadCategories(() => Promise.resolve());
    const readAfter = (id: number): Promise<TextBatch> =>
      this.read(() => productsAfter(id, this.batchRows));
    let batch = await readAfter(BELOW_ALL_IDS);
    while (batch.ids.length > 0) {
      const next = readAfter(batch.ids.at(-1)!);
      // The statement is sent only once this function has given up the thread.
      const present = batch;
      const putting = setImmediate().then(() => this.put(present));
      [batch] = await Promise.all([next, putting]);
    }
  }

  /** Loads one batch of the pending products again. */
  async loadSome(): Promise<void> {
    let ids: number[] = [];
    const batch = await this.read(() => {
      ids = firstOf(this.contents.pending, this.batchRows);
      return productsAmong(ids);
    });
    for (const id of ids) {
      this.contents.index.remove(id);
      this.contents.pending.delete(id);
    }
    await this.put(batch, ids);
  }

  /** The new names take effect only if `onRenamed` succeeds, so a failure loses no change. */
  async loadCategories(onRenamed: (codes: string[]) => Promise<void>): Promise<void> {
    const { stamp, rows } = await readCategories(this.database.direct);
    const names = new Map<string, string>();
    for (const { code, name, properties } of rows) {
      this.noteLocales(properties);
      const translations = translationsOf(properties);
      const translated = this.scope.locales.map((locale) => translations.get(locale)?.name);
      names.set(code, translated.find((text) => typeof text === 'string') ?? name);
    }
    await onRenamed(
      [...names.keys()].filter((code) => names.get(code) !== this.contents.categoryNames.get(code)),
    );
    this.contents.categoryNames = names;
    this.contents.categoriesStamp = stamp;
  }

  private async read(condition: () => Sql): Promise<TextBatch> {
    for (;;) {
      try {
        const runner =
          this.batchRows > 1 ? boundedRunner(this.database.direct) : this.database.direct;
        const batch = await readTexts(runner, condition(), this.scope.storefront?.verdicts);
        const rowsForTarget = Math.ceil((batch.ids.length * TARGET_BATCH_CHARS) / batch.chars);
        this.batchRows = Math.min(MAX_BATCH_ROWS, 4 * this.batchRows, rowsForTarget || Infinity);
        return batch;
      } catch (error) {
        if (!(error instanceof BatchTooLarge)) throw error;
        this.batchRows = Math.ceil(this.batchRows / 4);
      }
    }
  }

  /** `asked` also holds the ids of products that turned out to be deleted. */
  private async put(batch: TextBatch, asked = batch.ids): Promise<void> {
    const { offers, index, pending, categoryNames } = this.contents;
    const pacer = new Pacer();
    const stored = batch.parseRows();
    const rows = offers ? stored.map((row) => offers.withoutHiddenKeys(row)) : stored;
    const byId = new Map(rows.map((row) => [row.id, row]));
    const bySku = new Map(rows.map((row) => [row.sku, row]));
    for (const id of batch.ids) this.noteLocales(byId.get(id)!.properties);

    for (const id of offers ? offers.among(batch) : batch.ids) {
      if (pacer.isDue) await pacer.pause();
      const lineage = lineageOf(byId.get(id)!, bySku);
      const text = productText(lineage, this.scope.locales, categoryNames);
      // The styles are not in a storefront's index, so their SKUs must lead to their offers.
      if (offers) text.barcodes.push(...text.skus.slice(1));
      index.put(text);
    }

    const parentIdOf = (id: number): number | undefined =>
      bySku.get(byId.get(id)?.parent ?? '')?.id;
    for (const id of offers?.parentsToReread(batch, asked, parentIdOf) ?? []) pending.add(id);
    this.checkMemory();
  }

  private noteLocales(properties: Json): void {
    for (const locale of translationsOf(properties).keys())
      this.contents.translatedLocales.add(locale);
  }
}

function firstOf(ids: Set<number>, count: number): number[] {
  const first: number[] = [];
  for (const id of ids) {
    if (first.push(id) === count) break;
  }
  return first;
}
