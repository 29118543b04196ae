import { wordsOf } from '../formats/cell.js';
import { meansCode } from '../formats/header-meanings.js';
import type { Json, JsonObject } from '../json/json.js';
import { commonKeys, hasOwnIdentity, likeliestFor, plainName } from './drafts/common-names.js';
import { fieldName } from './drafts/record.js';
import type { ImportOptions } from './import-options.js';

const GROUP_NAME = /^((product|url) )?(handle|slug)$|^(item |product )?group( id)?$|^style( id)?$/;

export const NO_SKU_EFFECT = 'Rows without a SKU are told apart by category and name alone.';

/** What a report says of how a file might be read better. */
export class Advice {
  /** By the parameter's name, or for `map` by its field. The first suggestion stands. */
  private readonly suggestions = new Map<string, string>();

  suggest(name: 'format' | 'variantsBy' | 'columns', value: string): void {
    if (!this.suggestions.has(name)) this.suggestions.set(name, `${name}=${value}`);
  }

  /** Looks at the first records of a file of products, or at its first rows as records. */
  judgeRecords(records: readonly JsonObject[], options: ImportOptions): void {
    const keys = [...new Set(records.flatMap(Object.keys))];
    const names = keys.map(fieldName);
    const { map = {} } = options;
    const has = (field: string): boolean => field in map || names.includes(field);
    const valuesOf = (key: string): Json[] => records.flatMap((record) => record[key] ?? []);
    if (has('handle') && has('variants') && (has('body_html') || has('options')))
      this.suggest('format', 'shopify');

    const common = commonKeys(keys, options);
    const distinct = keys.filter((key) => areDistinct(valuesOf(key), records.length));
    if (!hasOwnIdentity(keys, map) && !common.sku && !common.name) {
      const name = distinct.find((key) => valuesOf(key).every(looksLikeName));
      this.suggestMap('name', name);
      this.suggestMap(
        'sku',
        distinct.find((key) => valuesOf(key).every(looksLikeCode)),
      );
    } else if (!has('sku') && !has('id') && !common.sku) {
      this.suggestMap('sku', likelySku(distinct));
    }

    if (!has('category') && options.category === undefined)
      this.suggestMap(
        'category',
        likeliestFor(
          'category',
          keys.filter((key) => valuesOf(key).length > 0),
        ),
      );
  }

  /** For a table: a column such as `handle`, whose values repeat. */
  judgeGroups(records: readonly JsonObject[]): void {
    const key = Object.keys(records[0] ?? {}).find((name) => GROUP_NAME.test(plainName(name)));
    if (key === undefined || !records[0]?.[key]) return;
    if (
      !areDistinct(
        records.flatMap((record) => record[key] ?? []),
        records.length,
      )
    )
      this.suggest('variantsBy', key);
  }

  /** A format brings its own mapping, so nothing else is suggested beside one. */
  get suggested(): string[] {
    const whole = this.suggestions.get('format') ?? this.suggestions.get('columns');
    return whole ? [whole] : [...this.suggestions.values()];
  }

  private suggestMap(field: string, key: string | undefined): void {
    if (key !== undefined && !this.suggestions.has(field))
      this.suggestions.set(field, `map=${field}:${key}`);
  }
}

const areDistinct = (values: Json[], count: number): boolean =>
  values.length === count && new Set(values).size === count;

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
