import type { ImportParametersDto } from './import.dto.js';

/** What a file that came over HTTP is called. */
export const UPLOAD_NAME = 'FILE';

const quoteForShell = (word: string): string =>
  /^[\p{L}\p{N}_./:,@%+=-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** The command that imports the same files with the suggested parameters too. */
export function commandLine(
  files: readonly string[],
  given: ImportParametersDto,
  suggested: readonly string[],
): string {
  const added = suggested.map((parameter) => parameter.split(/=(.*)/s, 2) as [string, string]);
  const subjectOf = ([name, value]: [string, unknown]): string =>
    name === 'map' ? `map ${String(value).split(':')[0]}` : name;
  const kept = Object.entries(given)
    .flatMap(([name, values]) => [values].flat().map((value): [string, unknown] => [name, value]))
    .filter((parameter) => !added.map(subjectOf).includes(subjectOf(parameter)));

  const flags = [...kept, ...added].flatMap(([name, value]) => {
    const flag = `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
    if (value === true) return flag;
    return typeof value === 'string' ? [flag, quoteForShell(value)] : [];
  });
  return ['npx shelfmark import', ...files.map(quoteForShell), ...flags].join(' ');
}
