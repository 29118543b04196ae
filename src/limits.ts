export const LIMITS = {
  /** A request body, one product, one imported row. */
  documentBytes: 2 * 1024 ** 2,
  importBytes: 2 * 1024 ** 3,
  nesting: 32,
  codeLength: 200,
  conditions: 200,
  filterNesting: 16,
  listValues: 1000,
  queryLength: 1000,
  facets: 30,
  selectEntries: 100,
  orderEntries: 5,
  summaries: 10,
  take: 1000,
  skip: 10_000,
  /** In a larger catalog, a search of a view waits for its columns and is not left to SQL. */
  productsScannedInView: 200_000,
} as const;

export const MAX_INT32 = 2 ** 31 - 1;
