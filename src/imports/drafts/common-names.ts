// What other programs and languages call our fields. Imports rest on these names and their order:
// add new ones at the end of a list, and never take one away.

import { wordsOf } from '../../formats/cell.js';
import type { ImportOptions } from '../import-options.js';
import { fieldName } from './record.js';

export const ROLES = ['sku', 'name', 'parent', 'description', 'price'] as const;
export type Role = (typeof ROLES)[number];

/** Lower-case words with spaces between them, and without a feed's `g:`. */
export const plainName = (header: string): string =>
  wordsOf(
    header
      .normalize('NFKC')
      .replace(/^\s*g:/, '')
      .replace('#', ' no'),
  ).join(' ');

const anyOf = (names: string): string => `(?:${names.trim().split(/\s+/).join('|')})`;
const tier = (names: string): RegExp => new RegExp(`^${anyOf(names)}$`, 'u');

const THING = anyOf('products? prod items? article art part stock goods material catalog(?:ue)?');
const OWNER = anyOf('variant seller merchant supplier vendor shop our');
const DING = anyOf('artikel art produkt product material teile waren bestell');
const OF_PRODUCT = `(?:d[eoiu]l?|della|dell|del?l?a?)?${anyOf(`
  produit article producto art[ií]culo produto artigo prodotto articolo`)}`;
const CJK_THING = anyOf('商品 製品 产品 產品 货品 物料 部品 상품 제품');

/** Each role has tiers of names, the surest first. They are matched without their spaces. */
const NAMES: Record<Role | 'category', RegExp[]> = {
  sku: [
    tier(`(?:${THING}|${OWNER}|productcode|customlabel)?sku(?:code|id|no|number)? ugs`),
    tier(`
      ${OWNER}?${THING}(?:number|no|nr|num|code|ref|reference) partno pn
      ${DING}(?:nummer|nr|code|kode) (?:vare|varu|tuote)(?:nummer|nr|numero|koodi) cikkszám
      (?:code|r[ée]f[ée]rence|r[ée]f|c[óo]digo|c[óo]d|codice|refer[eê]ncia)${OF_PRODUCT}
      kod(?:produktu|towaru) indeks (?:stok|ürün)kodu артикул кодтовара
      ${CJK_THING}(?:コード|番号|管理番号|编码|編碼|编号|編號|代码|货号|코드|번호)
      品番 品目コード 货号 貨號 料号 料號 商家编码 internal(?:reference|ref) defaultcode
      (?:eigene|lieferanten)${DING}(?:nummer|nr) r[ée]f[ée]renceinterne referenciainterna`),
    tier(`
      code r[ée]f[ée]rence(?:no)? ref(?:no)? refer[eê]ncia c[óo]digo codice cod kod код
      model(?:number|no) (?:manufacturer|mfr|mfg)part(?:number|no) mpn style(?:number|no|code)
      型番 型号 型號 コード 编码 编号 編號 hersteller${DING}?(?:nummer|nr) clave`),
    tier(`(?:${THING}|${DING}|${CJK_THING}|uniq(?:ue)?)?id id${OF_PRODUCT} asin uuid`),
    tier('(?:gtin|ean|upc|isbn|jan)(?:\\d+|code|コード)? barcode 条码 条形码'),
  ],
  name: [
    tier(`
      ${THING}?(?:name|title) (?:display|post)(?:name|title) productdisplayname
      ${DING}?(?:bezeichnung|name|titel|naam|namn|navn)1? benennung varenavn
      (?:nom|titre|libell[ée]|d[ée]signation|nombre|t[ií]tulo|nome|titolo)(?:${OF_PRODUCT})?
      nazwa(?:produktu|towaru)? název(?:produktu)? nimi ürünadı megnevezés
      (?:название|наименование)(?:товара)?
      ${CJK_THING}(?:名|名称|名稱|标题|標題|명) 品名 名称 名稱 名前 タイトル 标题 標題
      ${DING}(?:bez|nametitel|text) имя назва(?:товару)? naziv denumire(?:produs)? 品目名`),
    tier('product item article artikel produkt produit producto produto prodotto label 商品'),
  ],
  parent: [
    tier(`
      (?:parent|master)${THING}?(?:sku|code|number|no|ref|reference) skuparent
      parent(?:product|item) (?:eltern|haupt|vater)(?:artikel|produkt)?(?:sku|nummer|nr)
      übergeordnetesprodukt (?:sku|code|r[ée]f[ée]rence|produit)parente?
      (?:sku|c[óo]digo|codice)(?:padre|pai|genitore)
      親(?:sku|品番|商品コード|商品番号) 父(?:sku|商品编码|商品編碼)`),
  ],
  description: [
    tier(`
      ${THING}(?:long)?(?:description|desc) (?:long|full)(?:description|desc) descriptionlong desc
      body(?:html)? postcontent ${DING}?(?:lang)?(?:beschreibung|beschrijving|omschrijving) langtext
      (?:description|descripci[óo]n|descri[çc][ãa]o|descrizione)(?:${OF_PRODUCT})? descriptif
      opis(?:produktu)? popis beskrivning beskrivelse kuvaus açıklama описание(?:товара)?
      ${CJK_THING}?(?:説明|説明文|描述|详情|詳情|说明|說明|설명)`),
  ],
  price: [
    tier(`
      (?:${THING}|unit|standard|regular|selling|sales|retail|variant|base)price
      pricetax(?:ex|in)cluded.* (?:verkaufs|einzel|stück)?preis vk
      prix(?:devente|unitaire)?(?:ht|ttc)? precio(?:deventa|unitario)? pvp pre[çc]o(?:devenda)?
      prezzo(?:divendita)? (?:verkoop)?prijs pris hinta cena fiyatı? цена
      (?:販売|商品|销售|銷售)?(?:価格|价格|價格) 単価 单价 單價 售价 售價 値段 가격 판매가`),
    tier(`
      price listprice price(?:usd|eur|gbp|chf|cad|aud|jpy|cny|inr)
      (?:net|gross)price price(?:net|gross|each) price(?:ex|in)(?:c|cl)?(?:vat|tax|gst)
      (?:vk|(?:verkaufs)?preis)(?:netto|brutto|eur|(?:inkl|exkl|zzgl)mwst) (?:netto|brutto)preis
      precio(?:venta|unidad|p[úu]blico) prixvente(?:ht|ttc)? cena(?:netto|brutto)
      (?:базовая|розничная)цена (?:含税|零售)(?:单价|价|价格) (?:税込|税抜|本体)価格`),
  ],
  category: [
    tier(`
      ${THING}?categor(?:y|ies)(?:name|path)? kategorie(?:name)? warengruppe cat[ée]gorie
      categor[ií]a kategori[ae]? категория カテゴリー? 分類 分类 类别 類別 nombre(?:de)?categor[ií]a`),
  ],
};

const MAX_REMEMBERED_KEYS = 10_000;
type Ranks = Partial<Record<keyof typeof NAMES, number>>;
/** A JSON file asks for each key in each record. */
const ranksOfKeys = new Map<string, Ranks>();

function ranksOf(key: string): Ranks {
  const known = ranksOfKeys.get(key);
  if (known) return known;
  // A remark such as `(required)` is no part of the name, and a dotted header is a path.
  const withoutRemark = key.slice(0, 100).replace(/(?<=.)[([（].*[)\]）]\W*$/, '');
  const name = /\p{L}{2}\.\p{Ll}{4}/u.test(key) ? '' : plainName(withoutRemark).replaceAll(' ', '');
  const ranked = Object.entries(NAMES).flatMap(([role, tiers]) => {
    const rank = tiers.findIndex((names) => names.test(name));
    return rank < 0 ? [] : [[role, rank] as const];
  });
  const ranks = Object.fromEntries(ranked);
  if (ranksOfKeys.size < MAX_REMEMBERED_KEYS && key.length < 100) ranksOfKeys.set(key, ranks);
  return ranks;
}

/** The key with the surest name for a role. Of equals, the first. */
export function likeliestFor(
  role: keyof typeof NAMES,
  keys: readonly string[],
): string | undefined {
  let best: string | undefined;
  let bestRank = Infinity;
  for (const key of keys) {
    const rank = ranksOf(key)[role] ?? Infinity;
    if (rank >= bestRank) continue;
    best = key;
    bestRank = rank;
  }
  return best;
}

const OWN_NAMES: Record<Role, string[]> = {
  sku: ['sku', 'id'],
  name: ['name', 'title'],
  parent: ['parent'],
  description: ['description'],
  price: ['price'],
};

/** Whether these keys give a SKU or a name without the help of common names. */
export function hasOwnIdentity(keys: readonly string[], map: ImportOptions['map'] = {}): boolean {
  const own = [...OWN_NAMES.sku, ...OWN_NAMES.name];
  return Boolean(map.sku ?? map.name) || keys.some((key) => own.includes(fieldName(key)));
}

/** For each role that nothing else fills, the key that does. */
export type CommonKeys = Partial<Record<Role, string>>;

/**
 * A file that has a `name` and no `sku` gets its SKUs from its names. A common name must not change
 * that, or the next import of the same file would make each product a second time.
 */
export function commonKeys(
  keys: readonly string[],
  { map = {}, priceColumn }: ImportOptions,
  preferred: CommonKeys = {},
): CommonKeys {
  const names = keys.map(fieldName);
  const mapped = Object.values(map).map(fieldName);
  const free = mapped.length > 0 ? keys.filter((key) => !mapped.includes(fieldName(key))) : keys;
  const isFilled = (role: Role): boolean =>
    role === 'sku'
      ? hasOwnIdentity(keys, map)
      : role in map || OWN_NAMES[role].some((name) => names.includes(name));

  const found: CommonKeys = {};
  for (const role of ROLES) {
    const key = preferred[role] ?? likeliestFor(role, free);
    if (key !== undefined && !isFilled(role)) found[role] = key;
  }
  if (priceColumn) found.price = keys.find((key) => fieldName(key) === fieldName(priceColumn));
  return found;
}
