import chardet from 'chardet';
import iconv from 'iconv-lite';
import { Problem } from '../problem.js';
import type { ImportFile } from './import-file.js';

export interface Encoding {
  name: string;
  /** Set when the file does not say which code page it is in. */
  warning?: string;
}

const MARKS: [hex: string, name: string][] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

const XML_DECLARATION = /^\s*<\?xml[^>]*\sencoding=["']([\w-]+)/;

export const isKnownEncoding = (name: string): boolean =>
  iconv.encodingExists(name) && !/base64|hex|binary/i.test(name);

export async function detectEncoding(
  file: ImportFile,
  given: string | undefined,
): Promise<Encoding> {
  const head = await file.head(4096);
  const marked = MARKS.find(([hex]) => head.toString('hex', 0, 4).startsWith(hex))?.[1];
  const name = marked ?? given ?? unmarkedUtf16(head);
  if (name) return { name };
  const foreign = await firstForeignBytes(file);
  if (!foreign) return { name: 'utf-8' };
  const [, declared = ''] = XML_DECLARATION.exec(head.toString('latin1')) ?? [];
  const isDeclared = isKnownEncoding(declared) && !/^utf/i.test(declared);
  return isDeclared ? { name: windowsSibling(declared.toUpperCase()) } : guessCodePage(foreign);
}

function unmarkedUtf16(head: Buffer): string | undefined {
  const zerosAt = (parity: number): number =>
    head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const even = zerosAt(0);
  const odd = zerosAt(1);
  if (odd > head.length / 16 && odd > 8 * even) return 'utf-16le';
  return even > head.length / 16 && even > 8 * odd ? 'utf-16be' : undefined;
}

/**
 * A sample of lines that are not UTF-8, if there are any. A file that is partly UTF-8 is damaged,
 * not in a code page.
 */
async function firstForeignBytes(file: ImportFile): Promise<Buffer | undefined> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  let position = 0;
  let sawMultibyte = false;
  try {
    for await (const chunk of file.bytes()) {
      sawMultibyte =
        decoder.decode(chunk, { stream: true }).length !== chunk.length || sawMultibyte;
      position += chunk.length;
    }
    decoder.decode();
    return undefined;
  } catch {
    const sample = await file.read(Math.max(0, position - 4), 512 * 1024);
    const asUtf8 = sample.toString();
    const count = (pattern: RegExp): number => asUtf8.match(pattern)?.length ?? 0;
    if (sawMultibyte || count(/[\u0080-\uFFFC]/g) >= count(/\uFFFD/g)) return undefined;
    const lines = sample.toString('latin1').split(/[\r\n]/);
    return Buffer.from(lines.filter((line) => /[\x80-\xff]/.test(line)).join('\n'), 'latin1');
  }
}

/**
 * What text in another code page looks like when it is read as Western: runs of accents, or symbols
 * inside words.
 */
const NOT_WESTERN = /[À-ÿ]{4}|\p{L}[¹¾¿¯¥£¼½¡¢¤¦¨¬¸]\p{L}|\p{Ll}³\p{Ll}|\uFFFD/u;

/**
 * Windows-1254 has ı, ş and ğ where the Western page has ý, þ and ð, which are Icelandic. These are
 * the ways in which Turkish uses them and Icelandic does not, and the letters that Turkish lacks.
 */
const TURKISH = /[üç].*[ýþð]|[ýþð].*[üç]|ý\p{L}*ý|þý\p{L}*[ýþ]|\p{L}þ(?![aeiouyýrvj])|[ýe]þ[ýe]/isu;
const NOT_TURKISH = /[áéíóúæøèìùò]/i;

function codePageOf(sample: Buffer): string | undefined {
  const asWestern = iconv.decode(sample, 'windows-1252');
  const words = (asWestern.match(/\S*[ýþðüç]\S*/gi) ?? []).slice(0, 50);
  const isTurkish = TURKISH.test(words.join(' ').slice(0, 1000)) && !NOT_TURKISH.test(asWestern);
  if (isTurkish && !NOT_WESTERN.test(asWestern.replace(/[ýþð]/gi, 'i'))) return 'windows-1254';
  if (!NOT_WESTERN.test(asWestern)) return 'windows-1252';
  const fits = (name: string): boolean =>
    !/1252|^utf|^ascii/i.test(name) &&
    isKnownEncoding(name) &&
    !iconv.decode(sample, name).includes('\uFFFD');
  return chardet
    .analyse(sample)
    .map((match) => windowsSibling(match.name))
    .find(fits);
}

function guessCodePage(sample: Buffer): Encoding {
  const name = codePageOf(sample);
  if (!name)
    throw new Problem(
      'unreadable',
      'The file is not UTF-8, and its code page is unclear. Name it with "encoding".',
    );
  const example = /[^\s",;]{0,20}[^\0-~][^\s",;]{0,20}/.exec(iconv.decode(sample, name))?.[0];
  return {
    name,
    warning:
      `The file is not UTF-8, and was read as ${name}. ` +
      `If "${example}" is wrong, name its "encoding".`,
  };
}

const windowsSibling = (name: string): string =>
  ({
    'ISO-8859-1': 'windows-1252',
    'ISO-8859-2': 'windows-1250',
    'ISO-8859-7': 'windows-1253',
    'ISO-8859-9': 'windows-1254',
  })[name] ?? name;
