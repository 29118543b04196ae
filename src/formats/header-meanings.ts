import { wordsOf } from './cell.js';

const anyOf = (words: string): string => `(?:${words.trim().split(/\s+/).join('|')})`;
const wholeWord = (words: string): RegExp => new RegExp(`^${anyOf(words)}\\d?$`, 'u');

/** Some languages join their words (Verkaufspreis), and some write no spaces at all. */
const MONEY = wholeWord(`
  (?:sales?|unit|list|retail|net|gross|base|regular|special|cost|purchase)?prices?
  costs? msrp rrp uvp ek vk pvp prix tarif co[uû]t precios? coste costo custo pre[cç]os?
  prezz[oi] preu pre[tțţ] cena cijena ár ára fiyat[ıi]? harga giá цена ціна стоимость τιμή
  \\p{L}*(?:preis|preise|prijs|pris|hinta|kosten) (?:netto|brutto)?preis(?:netto|brutto)
  .*(?:价格|價格|価格|单价|單價|単価|售价|售價|定价|定価|原価|値段|가격|판매가|단가|ราคา|سعر|מחיר).*`);

/** Beside a word for money, these name something else: `Price group`, `Date sale price starts`. */
const ABOUT_MONEY = wholeWord(`
  id code type typ tipo group gruppe grupo groupe class category level band range date datum
  starts ends center centre currency währung devise moneda name label text note comment measure
  tier valid until`);

/** The same, but only at the end: `List price` is money, and `Price list` is not. */
const ENDS_OTHERWISE = wholeWord('list unit');

const CODE = wholeWord(`
  mpn asin plu pzn zip plz ref reference référence referencia code kod kode código codigo codice
  артикул код (?:post|zip|item|product|article|artikel|produkt|hs)code
  \\p{L}{3,}(?:nummer|nr) partn(?:o|umber) .*(?:型番|品番|型号|型號|货号|貨號|编号|編號|编码|コード|코드)`);
const NUMBER = wholeWord('number no nr num nummer numéro número');
const NUMBERED_THING = wholeWord(`
  part model item article art artikel serial catalog catalogue cat style order product
  manufacturer mfr supplier vendor oem lot batch tariff drawing`);

/** Whether a header says that its cells are amounts of money, in one of the common languages. */
export function meansMoney(header: string): boolean {
  const words = wordsOf(header.normalize('NFKC'));
  if (!words.some((word) => MONEY.test(word))) return false;
  const endsOtherwise = ENDS_OTHERWISE.test(words.at(-1) ?? '') && !/\/|\bper\b/i.test(header);
  return !endsOtherwise && !words.some((word) => ABOUT_MONEY.test(word));
}

/** Whether a header says that its cells are codes, which only look like numbers. */
export function meansCode(header: string): boolean {
  const words = wordsOf(header.normalize('NFKC'));
  const first = words[0] ?? '';
  const last = words.at(-1) ?? '';
  // The Romance languages put the noun first: `Code article`, `Código de producto`.
  const startsWithCode = /^(code|código|codigo|codice|kod|référence|referencia)$/.test(first);
  const isNumberOfThing = NUMBER.test(last) && NUMBERED_THING.test(words.at(-2) ?? '');
  return CODE.test(last) || isNumberOfThing || (startsWithCode && words.length <= 3);
}
