import { splitList } from '../../formats/cell.js';
import { isFilled, type SheetRow } from '../../formats/sheet.js';
import { isJsonObject, type Json, type JsonObject } from '../../json/json.js';
import type { TypedCells } from '../cells/typed-cells.js';
import type { ProductDraft } from '../drafts/drafts.js';
import { columnLike } from './layout.js';

/** A store view's row repeats these, and they are no translations. */
const NOT_TRANSLATED = [
  /^(sku|store_view_code|attribute_set_code|product_type|categories|product_websites)$/i,
  /^additional_attributes$|_(at|skus|values|variations)$/i,
];

/** A row, and what its cell of additional attributes holds. */
interface Values {
  row: SheetRow;
  attributes: JsonObject;
}

/** Turns the rows of Magento's store views into `properties.translations`. */
export class StoreViews {
  private readonly column: number;
  private readonly locales = new Map<string, string | undefined>();

  constructor(private readonly cells: TypedCells) {
    this.column = columnLike(cells.table.headers, /^store view code$/);
  }

  isOfView(row: SheetRow): boolean {
    return isFilled(row.cells[this.column]);
  }

  localeOf(view: SheetRow): string | undefined {
    const code = this.codeOf(view);
    if (!this.locales.has(code)) this.locales.set(code, localeOfStoreView(code));
    return this.locales.get(code);
  }

  /** Adds to the draft what the view has other than the product. */
  translate(draft: ProductDraft, product: Values, view: Values): void {
    const locale = this.localeOf(view.row);
    const key = locale ?? this.codeOf(view.row);
    if (!locale) {
      const detail = `"${key}" names no language, and is kept under that key in "translations".`;
      this.cells.table.warn(null, 'store_view_code', detail);
    }
    const overrides = this.overridesOf(product, view);
    if (overrides.length === 0) return;

    const { translations } = draft.properties ?? {};
    const earlier = isJsonObject(translations) ? translations : {};
    if (Object.hasOwn(earlier, key) || key === '__proto__') {
      const detail = `gives "${key}" a second time, in row ${view.row.number}; keep one`;
      throw this.cells.fault(this.column, detail);
    }
    draft.properties = {
      ...draft.properties,
      translations: { ...earlier, [key]: Object.fromEntries(overrides) },
    };
  }

  private overridesOf(product: Values, view: Values): [key: string, value: Json][] {
    const overrides = Object.entries(view.attributes).filter(
      ([code, value]) => JSON.stringify(value) !== JSON.stringify(product.attributes[code]),
    );
    for (const [index, header] of this.cells.table.headers.entries()) {
      const cell = view.row.cells[index];
      if (!isFilled(cell) || cell === product.row.cells[index]) continue;
      if (NOT_TRANSLATED.some((pattern) => pattern.test(header))) continue;
      const isField = /^(name|description)$/i.test(header);
      const value = this.cells.value(view.row, index, isField ? 'text' : undefined);
      overrides.push([isField ? header.toLowerCase() : header, value ?? null]);
    }
    return overrides;
  }

  private codeOf(view: SheetRow): string {
    return this.cells.peek(view, this.column) ?? '';
  }
}

const LANGUAGES = 'ar cs da de el en es fi fr he hu it ja ko nl no pl pt ro ru sv tr uk zh'.split(
  ' ',
);

const plainLetters = (name = ''): string =>
  name.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '');

function languageNamed(word: string): string | undefined {
  const nameIn = (locale: string, code: string): string =>
    plainLetters(new Intl.DisplayNames(locale, { type: 'language' }).of(code));
  return LANGUAGES.find((code) => [code, nameIn('en', code), nameIn(code, code)].includes(word));
}

/** The locale that a store view's code suggests, as `de_at`, `german` and `store_fr` do. */
function localeOfStoreView(code: string): string | undefined {
  const words = splitList(code.toLowerCase(), /[_-]/);
  const [first = '', second = ''] = words;
  const isRegional = words.length === 2 && second.length === 2 && LANGUAGES.includes(first);
  if (isRegional && first !== second) return `${first}-${second.toUpperCase()}`;
  const language = words.map(languageNamed).find(Boolean);
  return language ?? (/^[a-z]{2}$/.test(code) ? code : undefined);
}
