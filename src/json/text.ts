import { LIMITS } from '../limits.js';

/** Why PostgreSQL cannot hold this text unchanged. */
export function textFault(text: string): string | undefined {
  if (text.includes('\0'))
    return 'holds the character U+0000, which PostgreSQL cannot store; remove it';
  return text.isWellFormed()
    ? undefined
    : 'holds a lone surrogate, which is not Unicode text; remove it';
}

/** Why trimmed text cannot be a SKU or another code. A URL would swallow `.` and `..`. */
export function codeFault(code: string): string | undefined {
  const tooLong = code.length > LIMITS.codeLength && [...code].length > LIMITS.codeLength;
  if (code === '' || tooLong) return `must be 1 to ${LIMITS.codeLength} characters long`;
  return code === '.' || code === '..' ? 'cannot be "." or ".."' : textFault(code);
}

const CONTROLS = /(?!\n)[\p{Control}\p{Bidi_Control}\p{Line_Separator}\p{Paragraph_Separator}]/gu;

/**
 * Escapes what could move a terminal's cursor, change its colours or reorder its text. Line feeds
 * stay. In a string of JSON or TypeScript, the escape means the same as the character.
 */
export const escapeControls = (text: string): string =>
  text.replace(CONTROLS, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
