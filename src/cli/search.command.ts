import Table from 'cli-table3';
import type { Json } from '../json/json.js';
import { parseJson } from '../json/parse-json.js';
import type { FacetResult } from '../query/query.js';
import type { SearchBody } from '../query/search.schema.js';
import type { SearchResult } from '../search/search-result.js';
import { SearchService } from '../search/search.service.js';
import { printable, printJson } from './output.js';
import { withCatalog } from './with-catalog.js';

const PRODUCT_COLUMNS = ['sku', 'name', 'category', 'properties'];
const MAX_CELL = 60;

export async function search(query: string, asJson: boolean): Promise<void> {
  const body = query.trimStart().startsWith('{') ? (parseJson(query) as SearchBody) : { q: query };
  await withCatalog(async (catalog) => {
    const result = await catalog.get(SearchService).search(body);
    if (asJson) printJson(result);
    else printTable(result, Object.hasOwn(body, 'select'));
  });
}

function printTable({ items, total, facets = {}, plan }: SearchResult, isSelection: boolean): void {
  const columns = isSelection ? Object.keys(items[0] ?? {}) : PRODUCT_COLUMNS;
  const table = new Table({
    head: columns.map(printable),
    style: { head: [], border: [], compact: true },
  });
  for (const item of items as Record<string, Json>[])
    table.push(columns.map((column) => cell(item[column])));
  if (items.length > 0) console.log(table.toString());
  console.log(
    total === undefined ? `${items.length} product(s)` : `${items.length} of ${total} product(s)`,
  );
  for (const [name, facet] of Object.entries(facets))
    console.log(`${printable(name)}: ${describeFacet(facet)}`);
  if (plan) printJson(plan);
}

function cell(value: Json | undefined): string {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  const characters = value === null ? [] : [...printable(text)];
  return characters.length > MAX_CELL
    ? `${characters.slice(0, MAX_CELL - 1).join('')}…`
    : characters.join('');
}

function describeFacet(facet: FacetResult): string {
  if ('values' in facet)
    return facet.values.map(({ value, count }) => `${cell(value)} (${count})`).join(', ');
  return facet.ranges
    .map(({ from, to, count }) => `${from ?? ''}..${to ?? ''} (${count})`)
    .join(', ');
}
