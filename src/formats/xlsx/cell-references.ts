import { Problem } from '../../problem.js';
import type { MergedRange } from '../sheet.js';
import type { Package } from './package.js';

const MERGE_CELL = /<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})["']/g;
const LONGEST_TAG = 200;
const MAX_MERGES = 1_000_000;

/** `A1` gives 0, and `AB7` 27. */
export function columnIndex(reference: string): number {
  let index = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++)
    index = index * 26 + (reference.charCodeAt(at) & 31);
  return index - 1;
}

/**
 * A sheet lists its merged ranges after its rows, so they need a pass of their own. Searching the
 * text spares that pass the cost of parsing every cell.
 */
export async function readMergedRanges(workbook: Package, path: string): Promise<MergedRange[]> {
  const ranges: MergedRange[] = [];
  let unsearched = '';
  for await (const chunk of workbook.text(path)) {
    const text = unsearched + chunk;
    let searchedTo = Math.max(0, text.length - LONGEST_TAG);
    for (const match of text.matchAll(MERGE_CELL)) {
      const [tag, left = '', top, right = '', bottom] = match;
      ranges.push({
        top: Number(top),
        bottom: Number(bottom),
        left: columnIndex(left),
        right: columnIndex(right),
      });
      searchedTo = Math.max(searchedTo, match.index + tag.length);
    }
    unsearched = text.slice(searchedTo);
    if (ranges.length > MAX_MERGES) {
      throw new Problem(
        'limit_exceeded',
        `The sheet has over ${MAX_MERGES} merged ranges, which is the limit. Split it.`,
      );
    }
  }
  return ranges.sort((a, b) => a.top - b.top);
}
