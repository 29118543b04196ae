import { Logger } from '@nestjs/common';
import { hasLostChanges } from '../../changes/lost-changes.js';
import type { Database } from '../../database/database.js';
import type { Arrival } from '../../database/moment.js';
import { Semaphore } from '../../database/semaphore.js';
import { LIMITS } from '../../limits.js';
import { messageOf } from '../../problem.js';
import { isAt } from '../columns/batches.sql.js';
import { readBasis } from './copies/basis.js';
import { IndexCopy } from './copies/index-copy.js';
import { IndexLoader, type IndexContents, type TextScope } from './index-loader.js';
import { matchText, type TextMatch } from './match-text.js';
import {
  readAffectedIds,
  readChangedIds,
  readTextPosition,
  type TextPosition,
} from './text-source.sql.js';

export interface SoughtText {
  q: string;
  /** Whether a search sorts its matches by relevance. */
  isRanked: boolean;
}

/** With more changed products than this, a search does not wait for them to be read. */
const MAX_AWAITED_PRODUCTS = 10_000;
/** With more changes than this, a new index is built. */
const MAX_CHANGES = 100_000;

/**
 * An index that follows the change log.
 *
 * To catch up, it asks the log which products were changed by transactions that its snapshot does
 * not include. Those, the products of renamed categories, and all below them become pending, and
 * the snapshot moves on. Pending products are then read as they are now, a batch at a time. A write
 * that commits meanwhile is in the log after the new snapshot, so the next search finds it.
 *
 * Searching and changing both pause for other requests, so they take turns.
 */
export class LiveIndex {
  lastUsed = performance.now();
  /** False for one that was built at the start, until a search asks it. */
  isUsed = false;
  private loader: IndexLoader;
  private copy: IndexCopy | undefined;
  /** Whether the stored copy lacks something that it has taken in. */
  private isAheadOfCopy = false;
  private position: TextPosition | undefined;
  /** It has given up on the log, and answers from earlier words until it is replaced. */
  private isFarBehind = false;
  private isDraining = false;
  /** When the latest look at the log began. */
  private checkedAt = -Infinity;
  private readonly turn = new Semaphore(1);

  constructor(
    private readonly database: Database,
    readonly scope: TextScope,
    private readonly checkMemory: (index: LiveIndex) => void,
  ) {
    this.loader = this.newLoader();
  }

  get bytes(): number {
    return this.contents.bytes;
  }

  get needsReplacing(): boolean {
    return this.isFarBehind || this.contents.index.needsCompaction;
  }

  /** Writes go on meanwhile. The first search finds them in the log, and reads them again. */
  async build({ mayUseCopy }: { mayUseCopy: boolean }): Promise<void> {
    const { direct } = this.database;
    this.copy = new IndexCopy(direct, this.scope, await readBasis(direct, this.scope));
    if (mayUseCopy && (await this.startFrom(this.copy).catch(() => false))) return;

    this.loader = this.newLoader();
    this.isFarBehind = false;
    this.position = await readTextPosition(direct);
    await this.loader.loadAll();
    this.isAheadOfCopy = true;
    await this.saveCopy();
  }

  /** A copy only saves time, so a failure is no more than logged. */
  async saveCopy(signal?: AbortSignal): Promise<void> {
    const save = async (): Promise<void> => {
      const isLarge = this.contents.index.slots.live >= LIMITS.productsInCopiedIndex;
      if (!isLarge || !this.isAheadOfCopy || this.needsReplacing) return;
      await this.copy!.save(this.contents, this.position!, signal);
      this.isAheadOfCopy = false;
    };
    await this.turn.run(save).catch((error: unknown) => {
      new Logger('Text').warn(`No copy of the index was stored: ${messageOf(error)}`);
    });
  }

  /** Whether products read the same in this scope as in its own, as far as it has seen. */
  serves({ locales, storefront }: TextScope): boolean {
    if (storefront?.key !== this.scope.storefront?.key) return false;
    const inUse = (chain: readonly string[]): string =>
      chain.filter((locale) => this.contents.translatedLocales.has(locale)).join();
    return inUse(locales) === inUse(this.scope.locales);
  }

  /**
   * Catches up, and searches for each text. The result is `lost` if the log cannot bring the index up to date,
   * and `otherLocale` if it turns out that a new translation calls for another index.
   */
  match(
    texts: readonly SoughtText[],
    scope: TextScope,
    signal: AbortSignal,
    arrival: Arrival,
  ): Promise<TextMatch[] | 'lost' | 'otherLocale'> {
    this.lastUsed = performance.now();
    this.isUsed = true;
    return this.turn.run(async () => {
      signal.throwIfAborted();
      // One look at the log serves every search that arrived before it began.
      const isChecked = this.checkedAt > arrival.at || this.isFarBehind;
      const needsCheck = !isChecked && !isAt(this.position!, await arrival.moment());
      if (needsCheck && !(await this.followLog())) return 'lost';

      const isCatchingUp = this.isFarBehind || this.contents.pending.size > MAX_AWAITED_PRODUCTS;
      if (isCatchingUp) void this.drainInBackground();
      while (!isCatchingUp && this.contents.pending.size > 0) await this.loader.loadSome();
      if (!this.serves(scope)) return 'otherLocale';

      const matches: TextMatch[] = [];
      for (const { q, isRanked } of texts) {
        signal.throwIfAborted();
        const match = await matchText(this.contents.index, q, scope.locales, {
          synonyms: scope.storefront?.synonyms,
          isRanked,
        });
        if (isCatchingUp) match.report.catchingUp = true;
        matches.push(match);
      }
      return matches;
    });
  }

  private get contents(): IndexContents {
    return this.loader.contents;
  }

  private newLoader(): IndexLoader {
    return new IndexLoader(this.database, this.scope, () => this.checkMemory(this));
  }

  /** Takes in the copy and all that has changed since. False if that cannot be done. */
  private async startFrom(copy: IndexCopy): Promise<boolean> {
    const { identity } = await readTextPosition(this.database.direct);
    const position = await copy.restore(this.contents, () => this.checkMemory(this));
    if (!position) return false;
    // The copy has outlasted any restart of PostgreSQL since, so none has changed the history.
    this.position = { ...position, identity };
    if (!(await this.followLog()) || this.isFarBehind) return false;
    while (this.contents.pending.size > 0) await this.loader.loadSome();
    return true;
  }

  /** Makes every product pending that has changed. False if the log no longer tells which have. */
  private async followLog(): Promise<boolean> {
    const { loader } = this;
    const runner = this.database.prepared;
    const startedAt = performance.now();
    const { snapshot, identity, prunings, file } = this.position!;
    const { ids, count, categoriesStamp, ...log } = await readChangedIds(
      runner,
      snapshot,
      MAX_CHANGES,
    );
    const progress = { prunings, deliveredSnapshot: snapshot, currentSnapshot: null, lastSeq: 0 };
    if (identity !== log.identity || (await hasLostChanges(runner, progress, log))) return false;
    // VACUUM FULL gives the table a new file too, but logs no change.
    const wasTruncated = file !== log.file && count > 0;
    if (wasTruncated) return false;
    if (count > MAX_CHANGES) {
      this.isFarBehind = ids.length > MAX_AWAITED_PRODUCTS;
      return this.isFarBehind;
    }

    await this.markPending(ids, []);
    if (categoriesStamp !== this.contents.categoriesStamp) {
      await loader.loadCategories((renamed) => this.markPending([], renamed));
    }
    this.position = log;
    this.checkedAt = startedAt;
    return true;
  }

  private async markPending(ids: number[], categories: string[]): Promise<void> {
    if (ids.length === 0 && categories.length === 0) return;
    this.isAheadOfCopy = true;
    for (const id of await readAffectedIds(this.database.direct, ids, categories))
      this.contents.pending.add(id);
  }

  private async drainInBackground(): Promise<void> {
    if (this.isDraining) return;
    this.isDraining = true;
    try {
      while (this.contents.pending.size > 0 && !this.isFarBehind) {
        await this.turn.run(() => this.loader.loadSome());
      }
    } catch {
      // The products stay pending, and the next search tries again.
    } finally {
      this.isDraining = false;
    }
  }
}
