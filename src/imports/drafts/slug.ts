import { createHash } from 'node:crypto';
import { LIMITS } from '../../limits.js';

const PLAIN: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ı: 'i',
};

/** Leaves room for `~` and a number. */
const MAX_LENGTH = LIMITS.codeLength - 10;

/**
 * Lower-case words joined by hyphens. Latin letters lose their accents; other scripts stay. Codes
 * rest on this: never change it.
 */
export function slug(...parts: (string | null | undefined)[]): string {
  const folded = parts
    .join(' ')
    .toLowerCase()
    .normalize('NFD')
    .replace(/(?<=[a-z])[\u0300-\u036f]+/g, '')
    .normalize('NFC')
    .replace(/[ßæœøłđðþı]/g, (letter) => PLAIN[letter] ?? letter);
  const words = (folded.match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join('-');
  if (words.length <= MAX_LENGTH) return words;
  // Paths that differ only near their end must still differ.
  const start = [...words].slice(0, MAX_LENGTH - 9).join('');
  const hash = createHash('sha256').update(words).digest('hex').slice(0, 8);
  return `${start}-${hash}`;
}
