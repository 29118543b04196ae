import type { Origin, StagedTable } from './staged-table.js';

/** How the drafts of one kind get into the catalog. */
export interface Stage<Draft> {
  readonly staged: StagedTable;
  add(origin: Origin, draft: Draft): void;
  /**
   * Rejects the rows that cannot be stored, and writes the rest. It may skip the writing if
   * `isBoundToFail` says that the import will be rolled back anyway.
   */
  apply(isBoundToFail: () => boolean): Promise<void>;
}
