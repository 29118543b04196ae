/** A cell such as `$9.50`, taken apart. */
export interface Amount {
  currency: string;
  /** What is left, for `readNumber`. */
  numberText: string;
}

const CURRENCY_CODES =
  'AED AUD BGN BRL CAD CHF CNY CZK DKK EUR GBP HKD HUF IDR ILS INR ISK JPY KRW MXN MYR NOK NZD ' +
  'PHP PLN RMB RON RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR';
const CURRENCY_WORDS = 'kr\\.? Kr\\.? zł Kč Ft lei руб\\.? грн Fr\\. Rs\\.? Rp RM TL 円 元 원';

/** `$`, `R$`, `€`, `EUR`, `kr`. */
const CURRENCY = ['[A-Z]{0,2}\\p{Sc}', ...`${CURRENCY_CODES} ${CURRENCY_WORDS}`.split(' ')].join(
  '|',
);
const CURRENCY_FIRST = new RegExp(`^([-−(]?)\\s*(${CURRENCY})\\s*([-−–(.,\\d].*)$`, 'u');
const CURRENCY_LAST = new RegExp(`^([-−–(.,\\d].*?)\\s*(${CURRENCY})(\\)?)$`, 'u');
const MAX_LENGTH = 40;
const SIGNS = new Map(
  Object.entries({ EUR: '€', GBP: '£', USD: '$', US$: '$', PLN: 'zł', CZK: 'Kč' }),
);

/** Undefined for a cell without a currency at its start or its end. */
export function splitAmount(text: string): Amount | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const [, before, currency, after] = CURRENCY_FIRST.exec(text) ?? CURRENCY_LAST.exec(text) ?? [];
  if (currency === undefined) return undefined;
  return {
    currency: SIGNS.get(currency) ?? currency,
    numberText: withoutAccountingSigns(`${before}${after}`),
  };
}

/** The accounting format writes zero as a dash and a negative amount in brackets. */
function withoutAccountingSigns(text: string): string {
  if (/^[-–]$/.test(text)) return '0';
  return withoutCentsDash(text.replace(/^\(\s*(.*?)\s*\)$/, '-$1'));
}

/** `12,-` is 12. */
export const withoutCentsDash = (text: string): string => text.replace(/(?<=\d)[.,][-–]+$/, '');
