export const LIMITS = {
  /** A request body, one product, one imported row. */
  documentBytes: 2 * 1024 ** 2,
  importBytes: 2 * 1024 ** 3,
  /** An XLS or ODS workbook, unpacked, and the process that reads it. */
  wholeWorkbookBytes: 128 * 1024 ** 2,
  wholeWorkbookCells: 5_000_000,
  wholeWorkbookHeapMb: 1024,
  wholeWorkbookMs: 120_000,
  /** The rows of a table that make one parent and its variants. */
  rowsInGroup: 10_000,
  /** An embedded database that is idle gives back its write-ahead log if it has more than this. */
  idleLogBytes: 128 * 1024 ** 2,
  logCheckIntervalMs: 3000,
  nesting: 32,
  codeLength: 200,
  conditions: 200,
  /** `complete` stands for a test of each recommended pointer, so it counts as this many. */
  conditionsOfComplete: 10,
  /** The pointers in one schema's "x-recommended". */
  recommended: 100,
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
  /** The same for a storefront, whose searches have less time. */
  productsScannedInStorefront: 5000,
  /** A text index with fewer products is built so quickly that no copy of it is stored. */
  productsInCopiedIndex: 20_000,
  storefrontBodyBytes: 256 * 1024,
  storefrontAnswerBytes: 32 * 1024 ** 2,
  /** All the storefronts' answers that their clients have yet to read. */
  unsentStorefrontBytes: 128 * 1024 ** 2,
  /** The rest are for a request without a key to a public storefront. */
  strangerMs: 5000,
  strangerTake: 100,
  /** Its searches, their conditions and their facets, together. */
  strangerPasses: 500,
} as const;

export const MAX_INT32 = 2 ** 31 - 1;
