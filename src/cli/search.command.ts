import type { Json } from '../json/json.js';
import { parseJson } from '../json/parse-json.js';
import type { FacetResult } from '../query/query.js';
import type { SearchBody } from '../query/search.schema.js';
import type { Group, SearchResult } from '../search/search-result.js';
import { SearchService } from '../search/search.service.js';
import { formatCell, formatTable, printable, printJson } from './output.js';
import { withCatalog } from './with-catalog.js';

const PRODUCT_COLUMNS = ['sku', 'name', 'category', 'properties'];

export type SearchFlags = SearchBody & { json?: boolean };

/** The flags are members of the search body, and overrule those of a `query` in JSON. */
export async function search(query: string, flags: SearchBody, asJson: boolean): Promise<void> {
  const given = query.trimStart().startsWith('{') ? (parseJson(query) as SearchBody) : { q: query };
  const body = { ...given, ...flags };
  await withCatalog(async (catalog) => {
    const result = await catalog.get(SearchService).search(body);
    if (asJson) printJson(result);
    else printTable(result, body);
  });
}

function printTable(result: SearchResult, { select, groupVariants }: SearchBody): void {
  const { total, facets = {}, match, plan } = result;
  const items = result.items.map((item) => (groupVariants ? withOffers(item) : item));
  const usual = groupVariants ? [...PRODUCT_COLUMNS, 'offers', 'best'] : PRODUCT_COLUMNS;
  const columns = select ? Object.keys(items[0] ?? {}) : usual;
  const rows = (items as Record<string, Json>[]).map((item) =>
    columns.map((column) => item[column]),
  );
  if (items.length > 0) console.log(formatTable(columns, rows));
  const noun = groupVariants ? 'style(s)' : 'product(s)';
  console.log(`${items.length}${total === undefined ? '' : ` of ${total}`} ${noun}`);
  for (const [word, corrected] of Object.entries(match?.corrections ?? {}))
    console.log(printable(`"${word}" was read as ${corrected.join(' or ')}.`));
  if (match?.words === 'some') console.log('No product has all the words.');
  for (const [name, facet] of Object.entries(facets))
    console.log(`${printable(name)}: ${describeFacet(facet)}`);
  if (plan) printJson(plan);
}

function withOffers(item: object): object {
  const { group, ...style } = item as { group: Group };
  return { ...style, offers: group.count, best: group.best.sku };
}

function describeFacet(facet: FacetResult): string {
  if ('values' in facet)
    return facet.values.map(({ value, count }) => `${formatCell(value)} (${count})`).join(', ');
  return facet.ranges
    .map(({ from, to, count }) => `${from ?? ''}..${to ?? ''} (${count})`)
    .join(', ');
}
