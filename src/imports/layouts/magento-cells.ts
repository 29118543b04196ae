// The small languages that Magento packs into single cells.

import { splitAtCommas, splitList } from '../../formats/cell.js';

/** A comma starts a new pair only before a code and `=`, and not inside a wrapped value. */
const PAIR = /([^\s,="]+)=((?:"(?:[^"]|"")*"\|?)+(?=,|$)|.*?(?=,\s*[a-z_][\w-]*=|$))/gis;
const WRAPPED = /"((?:[^"]|"")*)"/g;

/** `color=Red,climate=Cool|Windy`, or with "Fields Enclosure" `climate="Cool"|"Windy"`. */
export function parseAttributes(text = ''): [code: string, values: string[]][] {
  return [...text.matchAll(PAIR)].map(([, code = '', value = '']) => {
    const isWrapped = /^".*"$/s.test(value);
    const unwrapped = [...value.matchAll(WRAPPED)].map(([, inner = '']) =>
      inner.replaceAll('""', '"'),
    );
    // Options have no space around their bar, while a text such as a title may.
    return [code, isWrapped ? unwrapped.filter(Boolean) : splitList(value, /(?<! )\|(?! )/)];
  });
}

/** `sku=A,color=Red|sku=B,color=Blue`, as configurable and bundle products list their parts. */
export function parseParts(text = ''): Map<string, string>[] {
  const parts = splitList(text, '|').map(
    (part) => new Map(parseAttributes(part).map(([code, [value = '']]) => [code, value])),
  );
  return parts.filter((part) => part.get('sku'));
}

export interface LinkedSku {
  sku: string;
  quantity?: number;
}

/** Zero is Magento's word for "no default". */
const toQuantity = (text: string | undefined): number | undefined =>
  Number.isFinite(Number(text)) && Number(text) > 0 ? Number(text) : undefined;

export const parseSkus = (text: string): LinkedSku[] => splitAtCommas(text).map((sku) => ({ sku }));

/** `A=2.0000,B=1.0000`. */
export const parseGroup = (text: string): LinkedSku[] =>
  splitAtCommas(text).map((item) => {
    const [sku = '', quantity] = item.split(/=(?=[\d.]*$)/);
    return { sku, quantity: toQuantity(quantity) };
  });

export const parseBundle = (text: string): LinkedSku[] =>
  parseParts(text).map((part) => ({
    sku: part.get('sku') ?? '',
    quantity: toQuantity(part.get('default_qty')),
  }));
