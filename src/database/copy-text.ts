const COPY_ESCAPES: Record<string, string> = {
  '\\': '\\\\',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
};

export type CopyValue = string | number | boolean | null | undefined;

/** One row in COPY's text format. */
export function copyLine(values: readonly CopyValue[]): string {
  const cells = values.map((value) =>
    typeof value === 'string'
      ? value.replace(/[\\\n\r\t]/g, (char) => COPY_ESCAPES[char] ?? char)
      : (value ?? '\\N'),
  );
  return `${cells.join('\t')}\n`;
}

export const jsonText = (value: unknown): CopyValue =>
  value === undefined || value === null ? value : JSON.stringify(value);

/** PostgreSQL's literal for an array of text. */
export const arrayText = (items: readonly string[]): string =>
  `{${items.map((item) => `"${item.replace(/["\\]/g, '\\$&')}"`).join(',')}}`;
