import { Logger } from '@nestjs/common';
import type { Database } from '../../database/database.js';
import { orAfter } from '../../database/pool.js';
import { messageOf, Problem } from '../../problem.js';
import type { TextScope } from './index-loader.js';
import { LiveIndex } from './live-index.js';
import type { TextMatch } from './match-text.js';

export type { TextMatch };

export interface TextSearchOptions {
  /** What all text indexes together may hold. It is 0 when the cache is off. */
  availableBytes: () => number;
  readTimeoutMs: number;
}

const MAX_INDEXES = 32;
/** An index in use keeps its memory, or two locales would take turns at building theirs. */
const IDLE_MS = 60_000;
/** A build that failed is not tried again for this many times as long as it took. */
const RETRY_FACTOR = 5;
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

/** Whether the other is from before a change to the same storefront. */
const supersedes = ({ scope: { storefront } }: LiveIndex, { scope: other }: LiveIndex): boolean =>
  storefront?.code === other.storefront?.code && storefront?.key !== other.storefront?.key;

/** Stops the work on an index that has been dropped meanwhile. */
class IndexDropped extends Error {}

/**
 * Best match. It keeps an index for the catalog and for each storefront, in each chain of locales
 * in which they read differently. It builds them one at a time when they are first needed, and
 * keeps them within their memory.
 */
export class TextSearch {
  private readonly indexes = new Set<LiveIndex>();
  private building: { index: LiveIndex; done: Promise<void> } | undefined;
  /** The latest build that did not fit, and the memory that there was for it. */
  private refusal = { until: 0, availableBytes: 0 };
  private nextReplacementAt = 0;
  private isStopped = false;

  constructor(
    private readonly database: Database,
    private readonly options: TextSearchOptions,
  ) {}

  /** The memory that its indexes hold. */
  get bytes(): number {
    const built = [...this.indexes].reduce((sum, index) => sum + index.bytes, 0);
    return built + (this.building?.index.bytes ?? 0);
  }

  /** The matches of each text, all from one state of the index. */
  async match(
    texts: readonly string[],
    scope: TextScope,
    signal?: AbortSignal,
  ): Promise<TextMatch[]> {
    signal?.throwIfAborted();
    const waiting = new AbortController();
    const giveUp = (): void => waiting.abort();
    const abandoned = new Promise<undefined>((resolve) => {
      waiting.signal.addEventListener('abort', () => resolve(undefined));
    });
    signal?.addEventListener('abort', giveUp);
    try {
      const answer = Promise.race([this.search(texts, scope, waiting.signal), abandoned]);
      const match = await orAfter(this.options.readTimeoutMs, undefined, answer);
      signal?.throwIfAborted();
      if (!match) throw notReady();
      return match;
    } finally {
      signal?.removeEventListener('abort', giveUp);
      giveUp();
    }
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.indexes.clear();
    // A database that does not answer must not keep us from stopping.
    await orAfter(1000, undefined, Promise.allSettled([this.building?.done]));
  }

  private async search(
    texts: readonly string[],
    scope: TextScope,
    signal: AbortSignal,
  ): Promise<TextMatch[]> {
    for (;;) {
      signal.throwIfAborted();
      if (this.isStopped) throw notReady();
      if (this.options.availableBytes() <= 0) throw tooSmall();
      const index = [...this.indexes].find((candidate) => candidate.serves(scope));
      if (!index) {
        await this.awaitBuild(scope);
        continue;
      }
      try {
        this.makeRoom(index);
        const result = await index.match(texts, scope, signal);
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
  private async awaitBuild(scope: TextScope): Promise<void> {
    if (this.building) {
      await Promise.allSettled([this.building.done]);
      return;
    }
    const { until, availableBytes } = this.refusal;
    const wouldFailAgain =
      performance.now() < until && this.options.availableBytes() <= availableBytes;
    if (wouldFailAgain) throw tooSmall();
    await this.build(scope);
  }

  /** The old index answers while the new one is built, if there is room for both. */
  private replace(old: LiveIndex): void {
    if (this.building || !this.indexes.has(old)) return;
    if (performance.now() < this.nextReplacementAt) return;
    this.build(old.scope, old).catch((error: unknown) => {
      if (!this.isStopped) new Logger('Text').warn(`Building failed: ${messageOf(error)}`);
    });
  }

  private build(scope: TextScope, replaced?: LiveIndex): Promise<void> {
    const startedAt = performance.now();
    const index = new LiveIndex(this.database.direct, scope, (grown) =>
      this.makeRoom(grown, replaced),
    );
    const run = async (): Promise<void> => {
      try {
        await index.build();
        if (replaced) this.indexes.delete(replaced);
        this.add(index);
      } catch (error) {
        const now = performance.now();
        const until = now + RETRY_FACTOR * (now - startedAt);
        this.nextReplacementAt = until;
        if (error instanceof Problem && error.code === 'cache_too_small') {
          this.refusal = { until, availableBytes: this.options.availableBytes() };
        }
        throw error;
      } finally {
        this.building = undefined;
      }
    };
    this.building = { index, done: run() };
    return this.building.done;
  }

  private add(index: LiveIndex): void {
    if (this.isStopped) return;
    if (this.indexes.size >= MAX_INDEXES) this.indexes.delete(this.byLastUse()[0]!);
    index.lastUsed = performance.now();
    this.indexes.add(index);
  }

  /** Drops what can be spared until all fits. If that is not enough, `grown` itself must go. */
  private makeRoom(grown: LiveIndex, replaced?: LiveIndex): void {
    if (this.isStopped) throw notReady();
    if (!this.indexes.has(grown) && grown !== this.building?.index) throw new IndexDropped();
    // A build never crowds out an index in use. It finds out for itself that it does not fit.
    const ignoredBytes = this.indexes.has(grown) ? (this.building?.index.bytes ?? 0) : 0;
    const fits = (): boolean => this.bytes - ignoredBytes <= this.options.availableBytes();
    const isIdle = (index: LiveIndex): boolean => performance.now() - index.lastUsed > IDLE_MS;
    const isSpare = (index: LiveIndex): boolean => isIdle(index) || supersedes(grown, index);
    const spare = [...this.byLastUse().filter(isSpare), replaced];
    for (const index of spare) {
      if (index && index !== grown && !fits()) this.indexes.delete(index);
    }
    if (fits() && grown.bytes <= MAX_INDEX_BYTES) return;
    // One that has grown through changes may well fit when it is built afresh.
    throw this.indexes.delete(grown) ? new IndexDropped() : tooSmall();
  }

  private byLastUse(): LiveIndex[] {
    return [...this.indexes].sort((a, b) => a.lastUsed - b.lastUsed);
  }
}
