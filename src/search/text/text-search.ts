import { Logger } from '@nestjs/common';
import type { Database } from '../../database/database.js';
import type { Arrival } from '../../database/moment.js';
import { orAfter } from '../../database/pool.js';
import { messageOf, Problem } from '../../problem.js';
import type { TextScope } from './index-loader.js';
import { givesWayTo, kindOf, MAX_INDEXES, supersedes, type IndexKind } from './precedence.js';
import { LiveIndex, type SoughtText } from './live-index.js';
import type { TextMatch } from './match-text.js';

export type { TextMatch };

export interface TextSearchOptions {
  /** What all text indexes together may hold. It is 0 when the cache is off. */
  availableBytes: () => number;
  readTimeoutMs: number;
}

/** A build that failed is not tried again for this many times as long as it took. */
const RETRY_FACTOR = 5;
const LAST_SAVE_MS = 5000;
/** Posting lists have 32-bit addresses. */
const MAX_INDEX_BYTES = 2 ** 31 - 2 ** 27;

const tooSmall = (): Problem =>
  new Problem(
    'cache_too_small',
    'Best match keeps an index in memory, and COLUMN_CACHE_MB leaves too little room for it. ' +
      'Raise that setting, or search with "match": "words".',
  );

const notReady = (): Problem =>
  new Problem('timeout', 'The index for best match is not ready yet. Try again shortly.');

const bytesOf = (indexes: readonly LiveIndex[]): number =>
  indexes.reduce((sum, { bytes }) => sum + bytes, 0);

/** Every search ends with it, and making an error for each would cost a stack trace. */
const GIVEN_UP = new Error('Nobody waits for this search any more.');

/** Stops the work on an index that has been dropped meanwhile. */
class IndexDropped extends Error {}

/**
 * Best match. It keeps an index for the catalog and for each storefront, in each chain of locales
 * in which they read differently. It builds them when they are first needed, and keeps them within
 * their memory.
 */
export class TextSearch {
  private readonly indexes = new Set<LiveIndex>();
  /** One build of each kind at a time, so that the catalog's never wait for a storefront's. */
  private readonly builds = new Map<IndexKind, { index: LiveIndex; done: Promise<void> }>();
  /** By storefront, the latest build that did not fit, and the memory that there was for it. */
  private readonly refusals = new Map<
    string | undefined,
    { until: number; availableBytes: number }
  >();
  private nextReplacementAt = 0;
  private isStopped = false;

  constructor(
    private readonly database: Database,
    private readonly options: TextSearchOptions,
  ) {}

  /** The memory that its indexes hold. */
  get bytes(): number {
    return bytesOf([...this.indexes, ...this.building]);
  }

  /** The matches of each text, all from one state of the index. */
  async match(
    texts: readonly SoughtText[],
    scope: TextScope,
    signal?: AbortSignal,
    arrival = this.database.clock.arrive(),
  ): Promise<TextMatch[]> {
    signal?.throwIfAborted();
    const waiting = new AbortController();
    const giveUp = (): void => waiting.abort(GIVEN_UP);
    const abandoned = new Promise<undefined>((resolve) => {
      waiting.signal.addEventListener('abort', () => resolve(undefined));
    });
    signal?.addEventListener('abort', giveUp);
    try {
      const answer = Promise.race([this.search(texts, scope, waiting.signal, arrival), abandoned]);
      const match = await orAfter(this.options.readTimeoutMs, undefined, answer);
      signal?.throwIfAborted();
      if (!match) throw notReady();
      return match;
    } finally {
      signal?.removeEventListener('abort', giveUp);
      giveUp();
    }
  }

  /** The indexes that searches have used. */
  get indexesInUse(): Pick<LiveIndex, 'scope' | 'lastUsed'>[] {
    return this.byLastUse().filter(({ isUsed }) => isUsed);
  }

  /** Builds an index that no search has asked for yet. */
  async warm(scope: TextScope): Promise<void> {
    const isThere = (): boolean => [...this.indexes].some((index) => index.serves(scope));
    while (!isThere() && !this.isStopped && this.options.availableBytes() > 0)
      await this.awaitBuild(scope, false);
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    const outOfTime = AbortSignal.timeout(LAST_SAVE_MS);
    const saves = [...this.indexes].map((index) => index.saveCopy(outOfTime));
    this.indexes.clear();
    const builds = [...this.builds.values()].map(({ done }) => done);
    // A database that does not answer must not keep us from stopping.
    await Promise.all([
      orAfter(LAST_SAVE_MS, undefined, Promise.all(saves)),
      orAfter(1000, undefined, Promise.allSettled(builds)),
    ]);
  }

  private async search(
    texts: readonly SoughtText[],
    scope: TextScope,
    signal: AbortSignal,
    arrival: Arrival,
  ): Promise<TextMatch[]> {
    for (;;) {
      signal.throwIfAborted();
      if (this.isStopped) throw notReady();
      if (this.options.availableBytes() <= 0) throw tooSmall();
      const index = [...this.indexes].find((candidate) => candidate.serves(scope));
      if (!index) {
        await this.awaitBuild(scope, true);
        continue;
      }
      try {
        this.makeRoom(index);
        const result = await index.match(texts, scope, signal, arrival);
        if (result === 'lost') this.indexes.delete(index);
        if (typeof result === 'string') continue;
        if (index.needsReplacing) this.replace(index);
        return result;
      } catch (error) {
        if (!(error instanceof IndexDropped)) throw error;
      }
    }
  }

  /** A build that is under way may turn out to serve this scope too, so that comes first. */
  private async awaitBuild(scope: TextScope, isUsed: boolean): Promise<void> {
    const running = this.builds.get(kindOf(scope));
    if (running) {
      await Promise.allSettled([running.done]);
      return;
    }
    const { until = 0, availableBytes = 0 } = this.refusals.get(scope.storefront?.key) ?? {};
    const wouldFailAgain =
      performance.now() < until && this.options.availableBytes() <= availableBytes;
    if (wouldFailAgain) throw tooSmall();
    await this.build(scope, isUsed);
  }

  /** The old index answers while the new one is built, if there is room for both. */
  private replace(old: LiveIndex): void {
    if (this.builds.has(kindOf(old.scope)) || !this.indexes.has(old)) return;
    if (performance.now() < this.nextReplacementAt) return;
    this.build(old.scope, true, old).catch((error: unknown) => {
      if (!this.isStopped) new Logger('Text').warn(`Building failed: ${messageOf(error)}`);
    });
  }

  private build(scope: TextScope, isUsed: boolean, replaced?: LiveIndex): Promise<void> {
    const startedAt = performance.now();
    const index = new LiveIndex(this.database, scope, (grown) => this.makeRoom(grown, replaced));
    index.isUsed = isUsed;
    const run = async (): Promise<void> => {
      try {
        await index.build({ mayUseCopy: !replaced });
        if (replaced) this.indexes.delete(replaced);
        this.add(index);
      } catch (error) {
        const now = performance.now();
        const until = now + RETRY_FACTOR * (now - startedAt);
        this.nextReplacementAt = until;
        if (isUsed && error instanceof Problem && error.code === 'cache_too_small') {
          for (const [key, refusal] of this.refusals)
            if (refusal.until < now) this.refusals.delete(key);
          this.refusals.set(scope.storefront?.key, {
            until,
            availableBytes: this.options.availableBytes(),
          });
        }
        throw error;
      } finally {
        this.builds.delete(kindOf(scope));
      }
    };
    const done = run();
    this.builds.set(kindOf(scope), { index, done });
    return done;
  }

  private add(index: LiveIndex): void {
    if (this.isStopped) return;
    for (const other of this.indexes) if (supersedes(index, other)) this.indexes.delete(other);
    const kind = kindOf(index.scope);
    const ofKind = this.byLastUse().filter(({ scope }) => kindOf(scope) === kind);
    if (ofKind.length >= MAX_INDEXES[kind]) this.indexes.delete(ofKind[0]!);
    index.lastUsed = performance.now();
    this.indexes.add(index);
  }

  /** Drops what can be spared until all fits. If that is not enough, `grown` itself must go. */
  private makeRoom(grown: LiveIndex, replaced?: LiveIndex): void {
    if (this.isStopped) throw notReady();
    const isBuilt = this.indexes.has(grown);
    if (!isBuilt && !this.building.includes(grown)) throw new IndexDropped();
    // A build that does not fit finds that out for itself, and the storefronts' first.
    const counted = this.building.filter(
      (index) => index === grown || (!isBuilt && kindOf(index.scope) === 'catalog'),
    );
    const fits = (): boolean =>
      bytesOf([...this.indexes, ...counted]) <= this.options.availableBytes();
    const spare = [...this.byLastUse().filter((index) => givesWayTo(index, grown)), replaced];
    for (const index of spare) {
      if (index && index !== grown && !fits()) this.indexes.delete(index);
    }
    if (fits() && grown.bytes <= MAX_INDEX_BYTES) return;
    // One that has grown through changes may well fit when it is built afresh.
    throw this.indexes.delete(grown) ? new IndexDropped() : tooSmall();
  }

  private get building(): LiveIndex[] {
    return [...this.builds.values()].map(({ index }) => index);
  }

  private byLastUse(): LiveIndex[] {
    return [...this.indexes].sort((a, b) => a.lastUsed - b.lastUsed);
  }
}
