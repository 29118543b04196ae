import type { Origin, StagedTable } from './staged-table.js';

/** How the drafts of one kind get into the catalog. */
export interface Stage<Draft> {
  readonly staged: StagedTable;
  add(origin: Origin, draft: Draft): void;
  /** Rejects what cannot be stored and writes the rest, unless by then that `isPointless`. */
  apply(isPointless: () => boolean): Promise<void>;
}
