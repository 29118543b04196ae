/** A run of letters, a number, or a run of a script that is written without spaces. */
export interface Word {
  /** In lower case and without accents. */
  text: string;
  kind: 'letters' | 'number' | 'unspaced';
  /** Where it stands in the text, in UTF-16 units. */
  start: number;
  end: number;
  /** What stands before it. In `WH-1000XM5`, `1000` follows punctuation, and `XM` nothing. */
  follows: 'space' | 'punctuation' | 'nothing';
  /** For a unit after a number, the name that all its spellings share. */
  unit?: string;
}

const UNSPACED_SCRIPTS = ['Han', 'Hiragana', 'Katakana', 'Hangul', 'Thai', 'Lao', 'Khmer', 'Mymr'];
const UNSPACED = `[${UNSPACED_SCRIPTS.map((script) => `\\p{sc=${script}}`).join('')}ーｰﾞﾟ]`;
const LETTER = `(?:[a-zA-Z]|(?!${UNSPACED})[\\p{L}\\p{M}\\u00ad])`;
const FRACTION = String.raw`(?<![\d/])(?:[1-7]/[2-8]|\d\d?/(?:16|32|64))(?![\d/])|[¼-¾⅐-⅞]`;
const NUMBER = String.raw`${FRACTION}|\p{Nd}+(?:[.,]\p{Nd}+){0,8}|[²³]`;
const LETTERS = String.raw`(?=\p{L})${LETTER}{1,64}(?:['’][sS](?!\p{L})|\+\+|(?<=\b[cfCF])#)?`;
const SIGN = String.raw`(?<=\d)["″”]|×|(?<=\s)&(?=\s)`;
const WORD = new RegExp(`(${NUMBER})|(${LETTERS}|${SIGN})|(?:${UNSPACED}\\p{M}*){1,1000}`, 'gu');

const JOINING_PUNCTUATION = "-‐‑–_./'’&";
const MAX_WORD_LENGTH = 64;

/** The letters and signs that Unicode does not take apart into a plain letter and an accent. */
const PLAIN_SPELLINGS: Record<string, string> = {
  ...{ ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', đ: 'd', ð: 'd', þ: 'th', ł: 'l', ı: 'i', ς: 'σ' },
  ...{ '"': 'inch', '”': 'inch', '′′': 'inch', '×': 'x', '&': 'and', '⁄': '/' },
};
const HAS_PLAIN_SPELLING = new RegExp(Object.keys(PLAIN_SPELLINGS).join('|'), 'g');
/** Not the breve of `й`, nor the vowel signs of Indic scripts: those make another letter. */
const ACCENTS = /(?<!и)\u0306|[\u0300-\u0305]|[\u0307-\u036f]|[\u0591-\u05c7]|[\u064b-\u065f]/g;

const UNITS = new Map(
  [
    'inch in inches',
    'ft foot feet',
    'mm millimeter millimeters millimetre millimetres',
    'cm centimeter centimeters centimetre centimetres',
    'meter m meters metre metres',
    'ml milliliter milliliters millilitre millilitres',
    'liter l liters litre litres ltr',
    'gallon gal gallons',
    'quart qt quarts',
    'oz ounce ounces',
    'lb lbs pound pounds',
    'gram g grams',
    'kg kilo kilos kilogram kilograms',
    'watt w watts',
    'volt v volts',
    'gb gigabyte gigabytes',
    'tb terabyte terabytes',
    'piece pc pcs pieces',
    'pack pk',
  ].flatMap((line) => {
    const spellings = line.split(' ');
    return spellings.map((spelling) => [spelling, spellings[0]] as const);
  }),
);

/** Takes away the differences of case, accents and width. */
export function fold(text: string): string {
  if (/^\w*$/.test(text)) return text.toLowerCase();
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(ACCENTS, '')
    .replace(/['’\u00ad]/g, '')
    .replace(HAS_PLAIN_SPELLING, (sign) => PLAIN_SPELLINGS[sign] ?? sign)
    .normalize('NFC');
}

/** `1,000` is 1000, and `2,5` is 2.5. */
const foldNumber = (text: string): string =>
  fold(text)
    .replace(/(?<!^0),(?=\d{3}(?!\d))/g, '')
    .replaceAll(',', '.');

export const isUnit = (word: string): boolean => UNITS.has(word);

/** Letters and digits with single hyphens or underscores between them, as most SKUs are. */
export const isPlainCode = (text: string): boolean =>
  text.length <= MAX_WORD_LENGTH && /^[A-Za-z0-9]+(?:[-_][A-Za-z0-9]+)*$/.test(text);

/**
 * Splits a product's text or a query into words. Letters and digits never share a word.
 * `followsNumber` is for a part of a text, and says that the word before that part was a number.
 */
export function splitWords(text: string, followsNumber = false): Word[] {
  return (isPlainCode(text) ? splitPlainCode : splitAnyText)(text, followsNumber);
}

/** Every product has a SKU of its own, and this is several times as quick as the pattern. */
function splitPlainCode(code: string, followsNumber: boolean): Word[] {
  const lowerCase = code.toLowerCase();
  const kindAt = (at: number): Word['kind'] | undefined => {
    const character = lowerCase.charCodeAt(at);
    if (character >= 0x61) return 'letters';
    return character >= 0x30 && character <= 0x39 ? 'number' : undefined;
  };
  const words: Word[] = [];
  let follows: Word['follows'] = 'space';
  let isAfterNumber = followsNumber;
  for (let start = 0; start < code.length;) {
    const kind = kindAt(start)!;
    let end = start + 1;
    while (end < code.length && kindAt(end) === kind) end++;
    const text = lowerCase.slice(start, end);
    const unit = isAfterNumber ? UNITS.get(text) : undefined;
    words.push({ text, kind, start, end, follows, unit });

    isAfterNumber = kind === 'number';
    follows = end < code.length && kindAt(end) ? 'nothing' : 'punctuation';
    start = follows === 'nothing' ? end : end + 1;
  }
  return words;
}

export function splitAnyText(text: string, followsNumber: boolean): Word[] {
  const words: Word[] = [];
  for (const { 0: written, 1: number, 2: letters, index: start } of text.matchAll(WORD)) {
    const end = start + written.length;
    if (number === undefined && letters === undefined) {
      const run = written.normalize('NFKC');
      words.push({ text: run, kind: 'unspaced', start, end, follows: 'space' });
      continue;
    }
    const previous = words.at(-1);
    const word: Word = {
      text: (number ? foldNumber(written) : fold(written)).slice(0, MAX_WORD_LENGTH),
      kind: number ? 'number' : 'letters',
      start,
      end,
      follows: gapAfter(previous, start, text),
    };
    const isAfterNumber = previous ? previous.kind === 'number' : followsNumber;
    if (letters && isAfterNumber) word.unit = UNITS.get(word.text);
    if (word.text !== '') words.push(word);
  }
  return words;
}

function gapAfter(previous: Word | undefined, start: number, text: string): Word['follows'] {
  if (!previous || previous.kind === 'unspaced') return 'space';
  if (previous.end === start) return 'nothing';
  const isJoined = previous.end + 1 === start && JOINING_PUNCTUATION.includes(text[start - 1]!);
  return isJoined ? 'punctuation' : 'space';
}

/** The words written as one, or undefined where that would mislead: `1-2` is not `12`. */
export function joinWords(words: readonly Word[], from = 0, to = words.length): string | undefined {
  let joined = '';
  let isNumber = true;
  for (let at = from; at < to; at++) {
    joined += words[at]!.text;
    isNumber &&= words[at]!.kind === 'number';
  }
  const isShortNumber = isNumber && joined.length < 5;
  return isShortNumber || joined.length > MAX_WORD_LENGTH ? undefined : joined;
}

/** Each stretch of `size` characters in an unspaced word, as a word of its own. */
export function characterGrams(word: Word, size: 1 | 2): Word[] {
  const characters = [...word.text];
  // Where normalising has changed the length, only the place of the whole word is known.
  const hasOffsets = word.text.length === word.end - word.start;
  const grams: Word[] = [];
  let start = word.start;
  for (let index = 0; index + size <= characters.length; index++) {
    const text = characters.slice(index, index + size).join('');
    grams.push(hasOffsets ? { ...word, text, start, end: start + text.length } : { ...word, text });
    start += characters[index]!.length;
  }
  return grams;
}
