import { isJsonObject, keysOfPointer, type Json, type JsonObject } from '../../json/json.js';
import { parseJson } from '../../json/parse-json.js';
import { invalid, Problem } from '../../problem.js';
import { wordsOf } from '../../formats/cell.js';
import { meansCode } from '../../formats/header-meanings.js';
import type { ImportOptions } from '../import-options.js';
import type { Warn } from '../notes.js';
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
  /** The keys of the first product that had no SKU. */
  private keysWithoutSku: string[] | undefined;

  /** A table tells its `headers`, since a column may be there and yet be empty in every row. */
  constructor(
    private readonly options: ImportOptions,
    private readonly warn: Warn,
    private readonly headers?: string[],
  ) {
    const unseen = Object.entries(options.map ?? {}).filter(
      ([, source]) => !headers?.map(fieldName).includes(fieldName(source)),
    );
    this.unseenFields = new Set(unseen.map(([field]) => field));
  }

  /** `text` is undefined for a record that was too large to keep. */
  fromJson(row: number, text: string | undefined): Entry {
    if (text === undefined) return rejection(row, null, ROW_TOO_LARGE);
    return catchRowFaults(row, () => this.fromObject(row, expectRecord(parseJson(text))));
  }

  fromObject(row: number, object: JsonObject, nested: Members = []): Entry {
    const record = new SourceRecord(object, this.options.map, nested);
    for (const field of this.unseenFields) if (record.has(field)) this.unseenFields.delete(field);
    this.kind ??= this.options.kind ?? detectKind(record);
    const { kind } = this;
    const draft = TO_DRAFT[kind](record, this.options.category);
    if (kind === 'categories' || kind === 'relationship-types')
      for (const [key] of record.rest()) this.unusedKeys.add(key);
    const entry = { kind, row, draft } as DraftEntry;
    if (entry.kind === 'products') this.noteSku(row, entry.draft, object);
    return entry;
  }

  /** Says what is left to say once every record has been read. */
  finish(): void {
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
      this.warn(null, key, `was not imported, since ${this.kind} have no such field.`);
    // A table's reader has said this of its header.
    if (this.keysWithoutSku && !this.hasSkus && !this.headers) {
      this.warn(
        null,
        null,
        `No key is called sku. ${mappingAdvice('key', 'sku', this.keysWithoutSku)}`,
      );
    }
  }

  private noteSku(row: number, { sku, skuSource }: ProductDraft, object: JsonObject): void {
    if (skuSource === undefined) this.hasSkus = true;
    else this.keysWithoutSku ??= Object.keys(object);
    if (skuSource !== undefined && (this.hasSkus || this.headers?.map(fieldName).includes('sku'))) {
      this.warn(row, 'sku', `is empty, so the row got "${sku}", from its category and name.`);
    }
  }
}

/** How to fill a field that no column or key is named after. */
export function mappingAdvice(noun: 'column' | 'key', field: string, names: string[]): string {
  const mayBeSku = (name: string): boolean =>
    meansCode(name) || /^(uu|o)?id$/.test(wordsOf(name).at(-1) ?? '');
  const source = (field === 'sku' && names.find(mayBeSku)) || noun.toUpperCase();
  const effect =
    field === 'sku' ? 'Rows without a SKU are told apart by category and name alone. ' : '';
  return `${effect}To take a field from a ${noun}, use "map", as in map=${field}:${source}.`;
}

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
