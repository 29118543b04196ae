// How best match reads a text, for those who show what it has found.

export { plainText } from './text/visible-text.js';
export { fold } from './text/words.js';
