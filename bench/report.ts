import type { Figures, Result } from './measure.js';
import { verdictOn } from './targets.js';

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
const ratioOf = ({ unit, ours, baseline }: Result): number | undefined =>
  baseline && (unit === '/s' ? ours.median / baseline.median : baseline.median / ours.median);

const NOT_MEASURED = 'n/a';

const toLine = (cells: string[]): string => `| ${cells.join(' | ')} |`;

/** Without a peer, the table has no columns for one. */
export function tableHead(peer: string | undefined): string {
  const theirs = peer ? [peer, 'Its p95', 'Its cold', 'Its matches', 'Ratio'] : [];
  const numeric = ['Median', 'p95', 'Cold', 'Matches', ...theirs];
  const alignments = ['---', ...numeric.map(() => '--:'), '---'];
  return `${toLine(['Work', ...numeric, 'Target'])}\n${toLine(alignments)}`;
}

function cell(value: number | undefined, suffix = ''): string {
  const text = figure(value);
  return text === '' ? NOT_MEASURED : text + suffix;
}

function cellsOf(unit: Result['unit'], figures: Partial<Figures> = {}): string[] {
  const { median, p95, cold, matches, isOnce } = figures;
  const suffix = unit === '/s' ? unit : ` ${unit}`;
  const first = cell(median, isOnce ? `${suffix}, once` : suffix);
  return [first, cell(p95, suffix), cell(cold, suffix), cell(matches)];
}

export function tableRow(result: Result, peer: string | undefined): string {
  const { work, unit, ours, baseline } = result;
  const theirs = peer ? [...cellsOf(unit, baseline), cell(ratioOf(result), '×')] : [];
  // A row that is compared with something else still shows that figure.
  const other = !peer && baseline ? ` (${cellsOf(unit, baseline)[0]})` : '';
  const verdict = verdictOn(result) ?? NOT_MEASURED;
  return toLine([work + other, ...cellsOf(unit, ours), ...theirs, verdict]);
}

export const isCharted = ({ unit, work }: Result): boolean =>
  unit === 'ms' && !work.includes('against');

/** Median times beside the peer's, on a logarithmic scale. */
export function drawChart(size: number, results: Result[], peer: string | undefined): string {
  const rows = results.filter(isCharted);
  const left = 190;
  const top = 60;
  const rowHeight = 40;
  const width = 470;
  // The axis runs from the power of ten below the shortest time to the longest time.
  const times = rows.flatMap(({ ours, baseline = ours }) => [ours.median, baseline.median]);
  const first = Math.floor(Math.log10(Math.min(...times) / 1.1));
  const last = Math.log10(Math.max(...times));
  const ticks = Array.from({ length: Math.floor(last - first) + 1 }, (_, n) => 10 ** (first + n));
  const x = (milliseconds: number): number =>
    Math.round(left + (width * (Math.log10(milliseconds) - first)) / (last - first));
  const bottom = top + rows.length * rowHeight;
  const text = (at: number, y: number, content: string, anchor = 'start'): string =>
    `<text x="${at}" y="${y}" text-anchor="${anchor}">${content}</text>`;
  const rect = (at: number, y: number, width: number, height: number, color: string): string =>
    `<rect x="${at}" y="${y}" width="${width}" height="${height}" fill="${color}"/>`;
  const bar = (y: number, { median, isOnce }: Figures, color: string): string =>
    rect(left, y, x(median) - left, 14, color) +
    text(x(median) + 6, y + 11, cellsOf('ms', { median, isOnce })[0]!);
  const legend = (at: number, color: string, label: string): string =>
    rect(at, 38, 10, 10, color) + text(at + 15, 47, label);
  const gridLine = (tick: number): string =>
    `<path d="M${x(tick)} ${top}V${bottom}" stroke="#e6e3dc"/>` +
    text(x(tick), bottom + 16, `${figure(tick)} ms`, 'middle');
  const ourColor = '#1f6f5c';
  const theirColor = '#b9b4a8';
  const title = `Median time, ${figure(size)} products (logarithmic)`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 ${bottom + 30}" ` +
      'font-family="sans-serif" font-size="12" fill="#222">',
    '<rect width="100%" height="100%" fill="#fff"/>',
    `<text x="16" y="26" font-size="15" font-weight="bold">${title}</text>`,
    legend(left, ourColor, 'Shelfmark'),
    peer ? legend(left + 100, theirColor, peer) : '',
    ...ticks.map(gridLine),
    ...rows.map(({ work, ours, baseline }, index) => {
      const y = top + index * rowHeight + 4;
      return (
        text(left - 10, y + 19, work, 'end') +
        bar(y, ours, ourColor) +
        (baseline ? bar(y + 16, baseline, theirColor) : '')
      );
    }),
    '</svg>\n',
  ].join('\n');
}
