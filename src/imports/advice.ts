import { wordsOf } from '../formats/cell.js';
import { meansCode } from '../formats/header-meanings.js';
import { member, type Json, type JsonObject } from '../json/json.js';
import { commonKeys, hasOwnIdentity, likeliestFor, plainName } from './drafts/common-names.js';
import { fieldName } from './drafts/record.js';
import type { ImportOptions } from './import-options.js';

const GROUP_NAME =
  /^((product|url) )?(handle( id)?|slug)$|^(item |product )?group( id)?$|^style( id)?$/;

export const NO_SKU_EFFECT = 'Rows without a SKU are told apart by category and name alone.';

type Parameter = 'format' | 'variantsBy' | 'columns';

/** What a report says of how a file might be read better. */
export class Advice {
  /** By the parameter's name, or for `map` by its field. The first suggestion stands. */
  private readonly suggestions = new Map<string, string>();
  private readonly ruledOut = new Set<Parameter>();

  /** A format brings its own mapping, so nothing else is suggested beside one. */
  get suggested(): string[] {
    const whole = this.suggestions.get('format') ?? this.suggestions.get('columns');
    return whole ? [whole] : [...this.suggestions.values()];
  }

  suggest(name: Parameter, value: string): void {
    if (this.ruledOut.has(name) || this.suggestions.has(name)) return;
    this.suggestions.set(name, `${name}=${value}`);
  }

  /** For a parameter that would be refused with this file. */
  ruleOut(name: Parameter): void {
    this.ruledOut.add(name);
  }

  /** Looks at the first records of a file of products, or at its first rows as records. */
  judgeRecords(records: readonly JsonObject[], options: ImportOptions): void {
    const keys = [...new Set(records.flatMap(Object.keys))];
    const has = (field: string): boolean =>
      field in (options.map ?? {}) || keys.map(fieldName).includes(field);
    if (has('handle') && has('variants') && (has('body_html') || has('options')))
      this.suggest('format', 'shopify');

    if (!has('sku') && !has('id')) this.judgeIdentity(records, keys, options);
    const filled = keys.filter((key) => valuesOf(records, key).length > 0);
    if (has('id') && !has('sku') && !has('parent')) {
      const parentId = filled.find((key) => plainName(key) === 'parent id');
      this.suggestMap('parent', parentId);
    }
    if (!has('category') && options.category === undefined)
      this.suggestMap('category', likeliestFor('category', filled));
  }

  /** For a table: a column such as `handle`, whose values repeat or stand only in first rows. */
  judgeGroups(records: readonly JsonObject[], nameKey: string | undefined): void {
    const key = Object.keys(records[0] ?? {}).find((name) => GROUP_NAME.test(plainName(name)));
    if (key === undefined || !records[0]?.[key] || tellsApart(records, key)) return;
    // An empty cell repeats the one above, which would put such a product under another.
    const isKeyOptional =
      nameKey !== undefined &&
      records.some((record) => record[nameKey] && !record[key]) &&
      records.some((record) => !record[nameKey]);
    this.suggest('variantsBy', isKeyOptional ? nameKey : key);
  }

  /** For records without a `sku` or an `id`, in which a common name may give none or a poor one. */
  private judgeIdentity(
    records: readonly JsonObject[],
    keys: string[],
    options: ImportOptions,
  ): void {
    const common = commonKeys(keys, options);
    const distinct = keys.filter((key) => tellsApart(records, key));
    const firstLike = (test: (value: Json) => boolean): string | undefined =>
      distinct.find((key) => valuesOf(records, key).every(test));
    if (common.sku !== undefined && distinct.includes(common.sku)) return;

    const isNameless = !hasOwnIdentity(keys, options.map) && !common.name;
    if (isNameless) this.suggestMap('name', firstLike(looksLikeName));
    const needsOther = isNameless || common.sku !== undefined;
    const byValues = needsOther ? firstLike(looksLikeCode) : undefined;
    this.suggestMap('sku', likelySku(distinct) ?? byValues);
  }

  private suggestMap(field: string, key: string | undefined): void {
    if (key !== undefined && !this.suggestions.has(field))
      this.suggestions.set(field, `map=${field}:${key}`);
  }
}

function valuesOf(records: readonly JsonObject[], key: string): Json[] {
  return records.flatMap((record) => member(record, key) ?? []);
}

/** Whether each record has a value under the key, and no two have the same. */
function tellsApart(records: readonly JsonObject[], key: string): boolean {
  return new Set(valuesOf(records, key)).size === records.length;
}

export const looksLikeName = (value: unknown): boolean =>
  typeof value === 'string' &&
  /\p{L}{2}/u.test(value) &&
  !looksLikeCode(value) &&
  !value.includes('://');

export const looksLikeCode = (value: unknown): boolean =>
  typeof value === 'string' &&
  /^(?=.*[\d\p{Lu}])(?!\p{Lu}\p{Ll}+$)(?!\d{1,3}([.,]\d+)?$)[\w./-]{1,40}$/u.test(value);

function likelySku(names: string[]): string | undefined {
  const mayBeSku = (name: string): boolean =>
    meansCode(name) || /^(uu|o)?id$/.test(wordsOf(name).at(-1) ?? '');
  return likeliestFor('sku', names) ?? names.find(mayBeSku);
}

/** How to fill a field that no column or key is named after. */
export function mappingAdvice(noun: 'column' | 'key', field: string, names: string[]): string {
  const source = (field === 'sku' && likelySku(names)) || noun.toUpperCase();
  return `To take a field from a ${noun}, use "map", as in map=${field}:${source}.`;
}
