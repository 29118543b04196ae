// How best match reads a text, for those who show what it has found.

import { blankMarkup, visibleText } from './text/visible-text.js';

export { fold } from './text/words.js';

/** The text that HTML shows, on one line. Any other text stays as it is. */
export function plainText(stored: string): string {
  const isHtml = blankMarkup(stored) !== stored;
  return isHtml ? visibleText(stored).replace(/\s+/g, ' ').trim() : stored;
}
