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

export const TABLE_HEAD =
  '| Work | Median | p95 | Cold | Baseline | Its p95 | Ratio |\n| --- | --: | --: | --: | --: | --: | --: |';

export function tableRow(result: Result): string {
  const { work, unit, ours, baseline } = result;
  const withUnit = (value: number | undefined): string =>
    figure(value) && `${figure(value)}${unit === '/s' ? '' : ' '}${unit}`;
  const ratio = figure(ratioOf(result));
  return `| ${[work, ...[ours.median, ours.p95, ours.cold, baseline?.median, baseline?.p95].map(withUnit), ratio && `${ratio}×`].join(' | ')} |`;
}

/** Median times beside the baseline's, on a logarithmic scale. */
export function drawChart(size: number, results: Result[]): string {
  const rows = results.filter(({ unit, work }) => unit === 'ms' && !work.includes('against'));
  const [left, top, rowHeight, decade] = [190, 60, 40, 105];
  const x = (milliseconds: number): number =>
    Math.round(left + decade * Math.log10(Math.max(1.05, milliseconds)));
  const bottom = top + rows.length * rowHeight;
  const text = (at: number, y: number, content: string, anchor = 'start'): string =>
    `<text x="${at}" y="${y}" text-anchor="${anchor}">${content}</text>`;
  const bar = (y: number, value: number, color: string): string =>
    `<rect x="${left}" y="${y}" width="${x(value) - left}" height="14" fill="${color}"/>${text(x(value) + 6, y + 11, `${figure(value)} ms`)}`;
  const [ourColor, theirColor] = ['#1f6f5c', '#b9b4a8'];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 ${bottom + 30}" font-family="sans-serif" font-size="12" fill="#222">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    `<text x="16" y="26" font-size="15" font-weight="bold">Median time over HTTP, ${figure(size)} products (logarithmic)</text>`,
    `<rect x="${left}" y="38" width="10" height="10" fill="${ourColor}"/>${text(left + 15, 47, 'Shelfmark')}`,
    `<rect x="${left + 100}" y="38" width="10" height="10" fill="${theirColor}"/>${text(left + 115, 47, 'Plain Nest and Prisma')}`,
    ...[1, 10, 100, 1000, 10_000].map(
      (tick) =>
        `<path d="M${x(tick)} ${top}V${bottom}" stroke="#e6e3dc"/>${text(x(tick), bottom + 16, `${figure(tick)} ms`, 'middle')}`,
    ),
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
