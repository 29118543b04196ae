import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { matchText } from '../src/search/text/match-text.js';
import { lineageOf, productText, type ProductRow } from '../src/search/text/product-text.js';
import { TextIndex } from '../src/search/text/text-index.js';

const DEPTH = 10;

async function readLines(folder: string, file: string): Promise<string[]> {
  const text = await readFile(join(folder, file), 'utf8');
  return text.split(/\r?\n/).filter(Boolean);
}

/** A product's id is its place in the file. A category's code stands in for its name. */
function indexProducts(lines: string[]): { index: TextIndex; skus: string[] } {
  const absent = { description: null, category: null, parent: null, properties: null };
  const rows = lines.map((line, id) => ({ ...absent, ...JSON.parse(line), id }) as ProductRow);
  const bySku = new Map(rows.map((row) => [row.sku, row]));
  const categories = new Map(rows.map(({ category }) => [category ?? '', category ?? '']));
  const index = new TextIndex();
  for (const row of rows) index.put(productText(lineageOf(row, bySku), [], categories));
  return { index, skus: rows.map(({ sku }) => sku) };
}

/** For each query, the gain of each labelled SKU. */
function parseLabels(lines: string[]): Map<string, Map<string, number>> {
  const labels = new Map<string, Map<string, number>>();
  for (const line of lines) {
    const [query = '', sku = '', gain] = line.split('\t');
    labels.set(query, (labels.get(query) ?? new Map<string, number>()).set(sku, Number(gain)));
  }
  return labels;
}

const discountedGain = (gains: number[]): number =>
  gains.slice(0, DEPTH).reduce((sum, gain, place) => sum + gain / Math.log2(place + 2), 0);

/**
 * Scores best match on a folder with `products.jsonl`, `queries.tsv` (id, text) and `labels.tsv`
 * (query id, SKU, gain), and gives a row of the table. A product without a label has no gain, and
 * a query without any gain is left out.
 */
async function scoreSet(folder: string): Promise<string> {
  const { index, skus } = indexProducts(await readLines(folder, 'products.jsonl'));
  const labels = parseLabels(await readLines(folder, 'labels.tsv'));
  const scores: number[] = [];
  let unanswered = 0;
  for (const line of await readLines(folder, 'queries.tsv')) {
    const [query = '', q = ''] = line.split('\t');
    const gains = labels.get(query) ?? new Map<string, number>();
    const ideal = discountedGain([...gains.values()].sort((a, b) => b - a));
    if (ideal === 0) continue;
    const { ids, ranks } = await matchText(index, q, []);
    const order = [...ids.keys()].sort((a, b) => ranks![a]! - ranks![b]! || a - b);
    scores.push(discountedGain(order.map((at) => gains.get(skus[ids[at]!]!) ?? 0)) / ideal);
    if (ids.length === 0) unanswered++;
  }
  const mean = scores.reduce((sum, score) => sum + score, 0) / scores.length;
  const cells = [basename(folder), skus.length, scores.length, unanswered, mean.toFixed(3)];
  return `| ${cells.join(' | ')} |`;
}

export async function reportRelevance(folders: string[]): Promise<void> {
  console.log(`| Set | Products | Queries | Without a hit | nDCG@${DEPTH} |`);
  console.log('| --- | --- | --- | --- | --- |');
  for (const folder of folders) console.log(await scoreSet(folder));
}
