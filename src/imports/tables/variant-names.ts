import { wordsOf } from '../../formats/cell.js';

/** `Cap - Blue / L`, unless the name has all the options in it already. */
export function variantName(name: string | undefined, options: string[]): string | undefined {
  if (name === undefined) return undefined;
  const words = wordsOf(name);
  const isInName = (option: string): boolean =>
    wordsOf(option).every((word) => words.includes(word));
  return options.every(isInName) ? name : `${name} - ${options.join(' / ')}`;
}

/** The words that all the names begin with: `Tee` for `Tee, red` and `Tee, blue`. */
export function commonStart(names: string[]): string {
  const [first = [], ...others] = names.map((name) => name.split(/(?=[\s,-])/));
  const end = first.findIndex((word, at) => others.some((other) => other[at] !== word));
  return first
    .slice(0, end < 0 ? undefined : end)
    .join('')
    .replace(/[\s,/:|(–—-]+$/, '');
}
