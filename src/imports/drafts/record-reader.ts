import {
  isJsonObject,
  isScalar,
  keysOfPointer,
  type Json,
  type JsonObject,
} from '../../json/json.js';
import { parseJson } from '../../json/parse-json.js';
import { invalid, Problem } from '../../problem.js';
import { mappingAdvice, NO_SKU_EFFECT } from '../advice.js';
import type { ReaderContext } from '../readers/reader.js';
import { commonKeys } from './common-names.js';
import {
  FIELDS_OF_KIND,
  rejection,
  RowFault,
  type DraftEntry,
  type Drafts,
  type Entry,
  type Kind,
  type Members,
  type ProductDraft,
  type Remark,
} from './drafts.js';
import { withoutEnvelope, withoutMongoTypes, withOwnNames } from './json-dialects.js';
import {
  detectKind,
  toCategoryDraft,
  toCollectionDraft,
  toRelationshipDraft,
  toTypeDraft,
} from './other-drafts.js';
import { toProductDraft } from './product-draft.js';
import { fieldName, SourceRecord } from './record.js';

export const ROW_TOO_LARGE = 'is over the limit of 2 MiB for one row';

const JUDGED_RECORDS = 200;
const JUDGED_KEYS = 500;

const TO_DRAFT: {
  [K in Kind]: (record: SourceRecord, defaultCategory: string | undefined) => Drafts[K];
} = {
  products: toProductDraft,
  categories: toCategoryDraft,
  collections: toCollectionDraft,
  'relationship-types': toTypeDraft,
  relationships: toRelationshipDraft,
};

/** Turns the records of one file, of whatever format, into entries. */
export class RecordReader {
  private readonly unseenFields: Set<string>;
  private readonly unusedKeys = new Set<string>();
  private kind: Kind | undefined;
  private hasSkus = false;
  private lacksSku = false;
  private hasPriceKey = false;
  /** The first of a JSON file, to judge it by. */
  private readonly firstRecords: JsonObject[] = [];
  private readonly options: ReaderContext['options'];

  /** A table tells its `headers`, since a column may be there and yet be empty in every row. */
  constructor(
    private readonly context: Pick<ReaderContext, 'options' | 'warn' | 'advice' | 'sample'>,
    private readonly headers?: string[],
  ) {
    this.options = context.options;
    const unseen = Object.entries(this.options.map ?? {}).filter(
      ([, source]) => !headers?.map(fieldName).includes(fieldName(source)),
    );
    this.unseenFields = new Set(unseen.map(([field]) => field));
  }

  /** `text` is undefined for a record that was too large to keep. */
  fromJson(row: number, text: string | undefined): Entry {
    if (text === undefined) return rejection(row, null, ROW_TOO_LARGE);
    return catchRowFaults(row, () => this.fromRecord(row, expectRecord(parseJson(text))));
  }

  fromObject(row: number, object: JsonObject, nested: Members = []): DraftEntry {
    const record = new SourceRecord(object, this.options.map, nested);
    for (const field of this.unseenFields) if (record.has(field)) this.unseenFields.delete(field);
    this.kind ??= this.options.kind ?? detectKind(record);
    const { kind } = this;
    const draft = TO_DRAFT[kind](record, this.options.category);
    if (kind === 'categories' || kind === 'relationship-types')
      for (const [key] of record.rest()) this.unusedKeys.add(key);
    const entry = { kind, row, draft } as DraftEntry;
    if (entry.kind === 'products') this.noteSku(row, entry.draft);
    return entry;
  }

  /** Says what is left to say once every record has been read. */
  finish(): void {
    const { warn, advice } = this.context;
    const { priceColumn } = this.options;
    if (!this.headers && this.kind === 'products')
      advice.judgeRecords(this.firstRecords, this.options);
    if (!this.headers && this.kind && priceColumn && !this.hasPriceKey)
      throw invalid('/map', `names "${priceColumn}", which no row has`);
    const [field] = this.unseenFields;
    // A misspelt `map` must not pass for a file without that field.
    if (field && this.kind)
      throw invalid('/map', `names "${this.options.map?.[field]}", which no row has`);
    const foreign = Object.keys(this.options.map ?? {}).find(
      (name) => this.kind && !FIELDS_OF_KIND[this.kind].includes(name),
    );
    if (foreign)
      throw invalid(
        '/map',
        `names the field ${foreign}, which ${this.kind} do not have; set "kind"`,
      );
    for (const key of this.unusedKeys)
      warn(null, key, `was not imported, since ${this.kind} have no such field.`);
    // A table's reader has said this of its header.
    if (this.lacksSku && !this.hasSkus && !this.headers) {
      const remedy = mappingAdvice('key', 'sku', this.firstRecords.flatMap(Object.keys));
      warn(null, null, `No key is called sku. ${NO_SKU_EFFECT} ${remedy}`);
    }
  }

  private fromRecord(row: number, given: JsonObject): Entry {
    const { options } = this;
    this.kind ??= options.kind ?? detectKind(new SourceRecord(given, options.map));
    const record =
      this.kind === 'products' ? withoutEnvelope(withoutMongoTypes(given), options) : given;
    if (row <= JUDGED_RECORDS) {
      this.context.sample.add(Object.keys(record), [Object.values(record)]);
      this.firstRecords.push(outlineOf(record));
    }
    if (this.kind !== 'products') return this.fromObject(row, record);

    const common = commonKeys(Object.keys(record), options);
    this.hasPriceKey ||= common.price !== undefined;
    const entry = this.fromObject(row, withOwnNames(record, common, options));
    if (entry.kind === 'products') entry.draft.guessedParentColumn = common.parent;
    return entry;
  }

  private noteSku(row: number, { sku, skuSource }: ProductDraft): void {
    if (skuSource === undefined) this.hasSkus = true;
    else this.lacksSku = true;
    if (skuSource !== undefined && (this.hasSkus || this.headers?.map(fieldName).includes('sku')))
      this.context.warn(
        row,
        'sku',
        `is empty, so the row got "${sku}", from its category and name.`,
      );
  }
}

/** A record with only its short values, so that keeping it takes little memory. */
const outlineOf = (record: JsonObject): JsonObject =>
  Object.fromEntries(
    Object.entries(record)
      .slice(0, JUDGED_KEYS)
      .map(([key, value]) => [key, isScalar(value) && String(value).length <= 200 ? value : null]),
  );

function expectRecord(value: Json): JsonObject {
  if (!isJsonObject(value)) throw new RowFault(null, 'must be a JSON object');
  return value;
}

export function catchRowFaults<T>(row: number, read: () => T): T | Entry {
  try {
    return read();
  } catch (error) {
    return { kind: 'rejection', row, faults: faultsOf(error) };
  }
}

/** What an error says is wrong with a row. Any other error is thrown on. */
export function faultsOf(error: unknown): Remark[] {
  if (error instanceof RowFault) return [{ column: error.column, detail: error.message }];
  if (!(error instanceof Problem)) throw error;
  if (error.errors.length === 0) return [{ column: null, detail: error.message }];
  return error.errors
    .slice(0, 10)
    .map(({ pointer, detail }) => ({ column: columnOf(pointer), detail }));
}

export const columnOf = (pointer: string): string | null =>
  keysOfPointer(pointer).join('.') || null;
