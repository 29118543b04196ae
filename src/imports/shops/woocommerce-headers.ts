// WooCommerce translates its export's headers into the language of the admin, but not its cells.

import type { Table } from '../cells/table.js';
import { plainName } from '../drafts/common-names.js';
import { firstCells } from './shop.js';

export const PRODUCT_TYPE = /^(simple|variable|variation|grouped|external)\b/;

/** The exporter's columns, in its order, before and after those for the weight and the sizes. */
const FIRST = ['ID', 'Type', 'SKU'];
const GTIN = 'GTIN, UPC, EAN, or ISBN';
const GENERAL = [
  ...['Name', 'Published', 'Is featured?', 'Visibility in catalog', 'Short description'],
  ...['Description', 'Date sale price starts', 'Date sale price ends', 'Tax status', 'Tax class'],
  ...['In stock?', 'Stock'],
];
const LOW_STOCK = 'Low stock amount';
const ORDERING = ['Backorders allowed?', 'Sold individually?'];
const MEASURES = ['Weight', 'Length', 'Width', 'Height'];
const LAST = [
  ...['Allow customer reviews?', 'Purchase note', 'Sale price', 'Regular price', 'Categories'],
  ...['Tags', 'Shipping class', 'Images', 'Download limit', 'Download expiry days', 'Parent'],
  ...['Grouped products', 'Upsells', 'Cross-sells', 'External URL', 'Button text', 'Position'],
];

/**
 * For an export of chosen columns: German, French, Spanish, Italian, Dutch, Portuguese, Russian and
 * Polish. Each is a pattern, and a bar or a line break separates two.
 */
const TRANSLATIONS: Record<string, string> = {
  Type: 'typ|tipo|тип|rodzaj',
  SKU: 'artikelnummer|ugs|cod|ref|артикул',
  Name: 'nom|nombre|nome|naam|имя|название|nazwa',
  Published: 'veröffentlicht|publié|publicado|pubblicato|gepubliceerd|опубликован|opublikowano',
  'Visibility in catalog': `
    (sichtbarkeit|visibilit[éà]|visibilidade?|zichtbaarheid) .*(katalog|cat[aá]log\\p{L}+)
    видимость в каталоге|widoczność w katalogu`,
  'Short description': `
    kurzbeschreibung|description courte|descripción corta|breve descrizione
    korte (om|be)schrijving|descrição curta|(короткое|краткое) описание|krótki opis`,
  Description: 'beschreibung|descripción|descrizione|beschrijving|descrição|описание|opis',
  'In stock?': 'vorrätig|en stock|en inventario|existencias|op voorraad|em estoque|в наличии',
  Stock: 'lager|bestand|inventario|magazzino|voorraad|estoque|запасы|stan magazynowy',
  'Sale price': `
    angebotspreis|tarif promo|precio rebajado|prezzo in offerta|actieprijs|preço promocional
    акционная цена|цена распродажи|cena promocyjna`,
  'Regular price': `
    regulärer preis|tarif régulier|precio normal|prezzo di listino|reguliere prijs
    preço( normal)?|базовая цена|cena( regularna)?`,
  Categories: 'kategorien?|catégories|categor[ií]as|categorie|categorieën|категории',
  Tags: 'schlagwörter|étiquettes|etiquetas|etichette|метки|tagi',
  Brands: 'marken|marques|marcas|marchi|merken|бренды|marki',
  Images: 'bilder|imágenes|immagin[ei]|afbeeldingen|imagens|изображения|obrazki',
  Parent: 'übergeordnetes produkt|superior|genitore|hoofd|ascendente|родительский|nadrzędny',
  'Grouped products': `
    gruppierte produkte|groupes de produits|produits groupés|productos agrupados
    prodotti raggruppati|gegroepeerde producten|grupo de produtos`,
  Upsells: 'zusatzverkäufe|produits suggérés|ventas dirigidas|up sell|aumentar vendas',
  'Cross-sells': 'cross sells? ?(querverkäufe)?|ventes croisées|ventas cruzadas|venda cruzada',
};
const PATTERNS = Object.entries(TRANSLATIONS).map(([english, names]) => {
  const alternatives = names.trim().replace(/\n\s*/g, '|');
  return [english, new RegExp(`^(${alternatives})$`, 'u')] as const;
});

const ATTRIBUTE = /attribut|atributo|eigenschap|atrybut|атрибут|属性|屬性/;
const ATTRIBUTE_PARTS: [english: string, word: RegExp][] = [
  ['visible', /visib|sichtbar|zichtbaar|widoczn|видимость|表示|可见|可見/],
  ['global', /globa|глобальн|グローバル|全局|全域/],
  ['default', /standa|défaut|defecto|predefinit|padrão|domyśln|умолчанию|デフォルト|默认|預設/],
  ['value(s)', /wert|valeur|valor|waarde|wartoś|значени|値|值/],
  ['name', /name|nom|naam|nazwa|название|名/],
];

/** The English headers for those of a translated export. Undefined for any other table. */
export function translateHeaders(table: Table): string[] | undefined {
  const { headers } = table;
  const byPlace = headersByPlace(headers);
  const translated = headers.map((header, index) => byPlace[index] ?? byName(header) ?? header);
  const english = translated.map((name, index) =>
    translated.indexOf(name) === index ? name : headers[index]!,
  );
  const types = firstCells(
    table,
    english.findIndex((name) => /^type$/i.test(name)),
  );
  const hasTypes = types.length > 0 && types.every((type) => PRODUCT_TYPE.test(type));
  const renamed = english.filter((name, index) => plainName(name) !== plainName(headers[index]!));
  // An English export has its own word for the price, whatever its other columns are called.
  const isTranslated =
    renamed.length >= 2 && !headers.some((name) => /^regular price$/i.test(name));
  return hasTypes && isTranslated ? english : undefined;
}

function byName(header: string): string | undefined {
  const name = plainName(header);
  const [number] = /\d+/.exec(name) ?? [];
  const part = ATTRIBUTE_PARTS.find(([, word]) => word.test(name))?.[0];
  if (number && part && ATTRIBUTE.test(name)) return `Attribute ${number} ${part}`;
  return PATTERNS.find(([, pattern]) => pattern.test(name))?.[0];
}

/**
 * A whole export has its columns in one order in every language. Two of them came with later
 * releases, so the four measures, which have their units in brackets, show which layout it is.
 */
function headersByPlace(headers: string[]): string[] {
  const unitOf = (index: number): string | undefined =>
    /\((\p{L}{1,6})\)$/u.exec(headers[index]?.normalize('NFKC') ?? '')?.[1];
  const gtin = /GTIN/.test(headers[FIRST.length] ?? '') ? [GTIN] : [];
  for (const lowStock of [[], [LOW_STOCK]]) {
    const before = [...FIRST, ...gtin, ...GENERAL, ...lowStock, ...ORDERING];
    const units = MEASURES.map((_, at) => unitOf(before.length + at));
    if (!units.every(Boolean) || headers.length < before.length + units.length + LAST.length)
      continue;
    return [...before, ...MEASURES.map((name, at) => `${name} (${units[at]})`), ...LAST];
  }
  return [];
}
