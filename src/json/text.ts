import { LIMITS } from '../limits.js';

/** Why PostgreSQL cannot hold this text unchanged. */
export function textFault(text: string): string | undefined {
  if (text.includes('\0')) return 'holds the character U+0000, which PostgreSQL cannot store; remove it';
  return text.isWellFormed() ? undefined : 'holds a lone surrogate, which is not Unicode text; remove it';
}

/** Why trimmed text cannot be a SKU or another code. A URL would swallow `.` and `..`. */
export function codeFault(code: string): string | undefined {
  const tooLong = code.length > LIMITS.codeLength && [...code].length > LIMITS.codeLength;
  if (code === '' || tooLong) return `must be 1 to ${LIMITS.codeLength} characters long`;
  return code === '.' || code === '..' ? 'cannot be "." or ".."' : textFault(code);
}
