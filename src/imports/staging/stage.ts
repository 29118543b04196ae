import type { Origin, StagedTable } from './staged-table.js';

/** How the drafts of one kind get into the catalog. */
export interface Stage<Draft> {
  readonly staged: StagedTable;
  add(origin: Origin, draft: Draft): void;
  /** Rejects what cannot be stored. The kinds before this one have been written. */
  check(): Promise<void>;
  write(): Promise<void>;
}
