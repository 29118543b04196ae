import type { SqlRunner } from '../../database/sql.js';
import type { Json } from '../../json/json.js';
import { BatchTooLarge, boundedRunner } from '../columns/bounded-runner.js';
import { Pacer } from './pacer.js';
import { lineageOf, productText, translationsOf } from './product-text.js';
import { TextIndex } from './text-index.js';
import { readCategories, readTextsAfter, readTextsOf, type TextBatch } from './text-source.sql.js';

const BELOW_ALL_IDS = -(2 ** 32);
const FIRST_BATCH_ROWS = 100;
const MAX_BATCH_ROWS = 2000;
const TARGET_BATCH_CHARS = 1_000_000;
const LOCALE_BYTES = 100;
const CATEGORY_BYTES = 200;

/** Reads products from PostgreSQL into an index, as they are seen in one chain of locales. */
export class IndexLoader {
  readonly index = new TextIndex();
  /** Every locale in which it has met a translation, whether or not that is one of its own. */
  readonly translatedLocales = new Set<string>();
  categoriesStamp = '';
  /** How many products the next batch should have, judging by the size of the last. */
  batchRows = FIRST_BATCH_ROWS;
  private categoryNames = new Map<string, string>();

  constructor(
    private readonly runner: SqlRunner,
    readonly locales: readonly string[],
    /** Called after each batch. It throws to stop the loading. */
    private readonly checkMemory: () => void,
  ) {}

  get bytes(): number {
    const localeBytes = this.translatedLocales.size * LOCALE_BYTES;
    return this.index.bytes + localeBytes + this.categoryNames.size * CATEGORY_BYTES;
  }

  /** Each batch is a statement of its own, so no transaction stays open. */
  async loadAll(): Promise<void> {
    await this.loadCategories(() => Promise.resolve());
    let afterId: number | undefined = BELOW_ALL_IDS;
    while (afterId !== undefined) {
      const from: number = afterId;
      const batch = await this.read((runner) => readTextsAfter(runner, from, this.batchRows));
      await this.put(batch);
      afterId = batch.ids.at(-1);
    }
  }

  /** Loads one batch of these products again, and takes them out of the set. */
  async loadSome(pending: Set<number>): Promise<void> {
    let ids: number[] = [];
    const batch = await this.read((runner) => {
      ids = firstOf(pending, this.batchRows);
      return readTextsOf(runner, ids);
    });
    for (const id of ids) this.index.remove(id);
    await this.put(batch);
    for (const id of ids) pending.delete(id);
  }

  /** The new names take effect only if `onRenamed` succeeds, so a failure loses no change. */
  async loadCategories(onRenamed: (codes: string[]) => Promise<void>): Promise<void> {
    const { stamp, rows } = await readCategories(this.runner);
    const names = new Map<string, string>();
    for (const { code, name, properties } of rows) {
      this.noteLocales(properties);
      const translations = translationsOf(properties);
      const translated = this.locales.map((locale) => translations.get(locale)?.name);
      names.set(code, translated.find((text) => typeof text === 'string') ?? name);
    }
    await onRenamed(
      [...names.keys()].filter((code) => names.get(code) !== this.categoryNames.get(code)),
    );
    this.categoryNames = names;
    this.categoriesStamp = stamp;
  }

  private async read(query: (runner: SqlRunner) => Promise<TextBatch>): Promise<TextBatch> {
    for (;;) {
      try {
        const batch = await query(this.batchRows > 1 ? boundedRunner(this.runner) : this.runner);
        const rowsForTarget = Math.ceil((batch.ids.length * TARGET_BATCH_CHARS) / batch.chars);
        this.batchRows = Math.min(MAX_BATCH_ROWS, 4 * this.batchRows, rowsForTarget || Infinity);
        return batch;
      } catch (error) {
        if (!(error instanceof BatchTooLarge)) throw error;
        this.batchRows = Math.ceil(this.batchRows / 4);
      }
    }
  }

  private async put({ ids, rows }: TextBatch): Promise<void> {
    const pacer = new Pacer();
    const byId = new Map(rows.map((row) => [row.id, row]));
    const bySku = new Map(rows.map((row) => [row.sku, row]));
    for (const id of ids) {
      if (pacer.isDue) await pacer.pause();
      const row = byId.get(id)!;
      this.noteLocales(row.properties);
      this.index.put(productText(lineageOf(row, bySku), this.locales, this.categoryNames));
    }
    this.checkMemory();
  }

  private noteLocales(properties: Json): void {
    for (const locale of translationsOf(properties).keys()) this.translatedLocales.add(locale);
  }
}

function firstOf(ids: Set<number>, count: number): number[] {
  const first: number[] = [];
  for (const id of ids) {
    if (first.push(id) === count) break;
  }
  return first;
}
