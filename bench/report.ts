import type { Result } from './measure.js';

const figure = (value: number | undefined): string =>
  value === undefined || Number.isNaN(value)
    ? ''
    : value.toLocaleString(
        'en-US',
        value < 100
          ? { maximumSignificantDigits: value < 1 ? 2 : 3 }
          : { maximumFractionDigits: 0 },
      );

/** How many times better than the baseline. */
export const ratioOf = ({ unit, ours, baseline }: Result): number | undefined =>
  baseline && (unit === 'ms' ? baseline.median / ours.median : ours.median / baseline.median);

const NOT_MEASURED = 'n/a';

export const TABLE_HEAD =
  '| Work | Median | p95 | Cold | Baseline | Its p95 | Ratio |\n' +
  '| --- | --: | --: | --: | --: | --: | --: |';

export function tableRow(result: Result): string {
  const { work, unit, ours, baseline } = result;
  const withUnit = (value: number | undefined): string => {
    const text = figure(value);
    if (text === '') return NOT_MEASURED;
    return unit === '/s' ? `${text}/s` : `${text} ${unit}`;
  };
  const values = [ours.median, ours.p95, ours.cold, baseline?.median, baseline?.p95];
  const ratio = figure(ratioOf(result));
  const cells = [work, ...values.map(withUnit), ratio ? `${ratio}×` : NOT_MEASURED];
  return `| ${cells.join(' | ')} |`;
}

/** Median times beside the baseline's, on a logarithmic scale. */
export function drawChart(size: number, results: Result[]): string {
  const rows = results.filter(({ unit, work }) => unit === 'ms' && !work.includes('against'));
  const left = 190;
  const top = 60;
  const rowHeight = 40;
  const decadeWidth = 105;
  const x = (milliseconds: number): number =>
    Math.round(left + decadeWidth * Math.log10(Math.max(1.05, milliseconds)));
  const bottom = top + rows.length * rowHeight;
  const text = (at: number, y: number, content: string, anchor = 'start'): string =>
    `<text x="${at}" y="${y}" text-anchor="${anchor}">${content}</text>`;
  const rect = (at: number, y: number, width: number, height: number, color: string): string =>
    `<rect x="${at}" y="${y}" width="${width}" height="${height}" fill="${color}"/>`;
  const bar = (y: number, value: number, color: string): string =>
    rect(left, y, x(value) - left, 14, color) + text(x(value) + 6, y + 11, `${figure(value)} ms`);
  const legend = (at: number, color: string, label: string): string =>
    rect(at, 38, 10, 10, color) + text(at + 15, 47, label);
  const gridLine = (tick: number): string =>
    `<path d="M${x(tick)} ${top}V${bottom}" stroke="#e6e3dc"/>` +
    text(x(tick), bottom + 16, `${figure(tick)} ms`, 'middle');
  const ourColor = '#1f6f5c';
  const theirColor = '#b9b4a8';
  const title = `Median time over HTTP, ${figure(size)} products (logarithmic)`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 ${bottom + 30}" ` +
      'font-family="sans-serif" font-size="12" fill="#222">',
    '<rect width="100%" height="100%" fill="#fff"/>',
    `<text x="16" y="26" font-size="15" font-weight="bold">${title}</text>`,
    legend(left, ourColor, 'Shelfmark'),
    legend(left + 100, theirColor, 'Plain Nest and Prisma'),
    ...[1, 10, 100, 1000, 10_000].map(gridLine),
    ...rows.map(({ work, ours, baseline }, index) => {
      const y = top + index * rowHeight + 4;
      return (
        text(left - 10, y + 19, work, 'end') +
        bar(y, ours.median, ourColor) +
        bar(y + 16, baseline?.median ?? 0, theirColor)
      );
    }),
    '</svg>\n',
  ].join('\n');
}
