import { readFileSync } from 'node:fs';

/** A page's fenced blocks. */
export const blocksOf = (page: string) =>
  [...readFileSync(page, 'utf8').matchAll(/^```(\w+)(?: title=(\S+))?\n(.*?)^```/gms)].map(
    ([, language, title, text]) => ({ language, title, text }),
  );
