import { IMPORT_LOCK } from '../../database/lock-holder.js';
import { sql } from '../../database/sql.js';
import { invalid } from '../../problem.js';
import type { DraftEntry, Drafts, Entry, Kind } from '../drafts/drafts.js';
import { ProductStage } from './product.stage.js';
import { RelationshipStage } from './relationship.stage.js';
import type { Stage } from './stage.js';
import type { ImportRun } from './staged-table.js';
import { TreeStage } from './tree.stage.js';
import { TypeStage } from './type.stage.js';

/** Takes in the entries of all files, and then checks and writes them kind by kind. */
export class Staging {
  /** In the order of writing: each kind may refer to the ones before it. */
  private readonly stages: { [K in Kind]: Stage<Drafts[K]> };
  private copying: Promise<void> = Promise.resolve();

  constructor(private readonly run: ImportRun) {
    this.stages = {
      'relationship-types': new TypeStage(run),
      categories: new TreeStage(run, 'category'),
      collections: new TreeStage(run, 'collection'),
      products: new ProductStage(run),
      relationships: new RelationshipStage(run),
    };
  }

  /**
   * Waits until no other import is running. Call it before reading the files, since two imports of
   * the same rows would each take them for new.
   */
  async takeTurn(): Promise<void> {
    await this.run.session.execute(sql`SELECT pg_advisory_xact_lock(${IMPORT_LOCK}::bigint)`);
  }

  async add(file: number, entries: readonly Entry[]): Promise<void> {
    for (const entry of entries) {
      if (entry.kind === 'rejection') {
        const notes = entry.faults.map((fault) => ({ file, row: entry.row, ...fault }));
        this.run.log.errors.add(notes, 1);
      } else {
        this.addDraft(file, entry);
      }
    }
    if (!Object.values(this.stages).some((stage) => stage.staged.isFull)) return;
    // The next batch is read while PostgreSQL takes this one in.
    await this.copying;
    this.copying = this.flush();
    // A failure is thrown where `copying` is next awaited, and must not count as unhandled before.
    this.copying.catch(() => undefined);
  }

  private addDraft<K extends Kind>(
    file: number,
    { kind, row, draft, implied = false }: DraftEntry<K>,
  ): void {
    this.stages[kind].add({ file, row, implied }, draft);
  }

  private async flush(): Promise<void> {
    for (const stage of Object.values(this.stages)) await stage.staged.flush();
  }

  async apply(): Promise<void> {
    const { options, log } = this.run;
    await this.copying;
    await this.flush();
    if (options.prune && this.stages.products.staged.size === 0 && log.errors.count === 0)
      throw invalid('/prune', 'applies only to products, and the file holds none');
    const filled = Object.values(this.stages).filter((stage) => stage.staged.size > 0);
    for (const stage of filled) {
      await stage.staged.analyze();
      // An earlier stage must write even then, since the later ones check their rows against it.
      const isLast = stage === filled.at(-1);
      const isBoundToFail = (): boolean =>
        isLast && options.onError !== 'skip' && log.errors.count > 0;
      await stage.apply(isBoundToFail);
      await stage.staged.count();
    }
  }
}
