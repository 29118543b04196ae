import { Inject, Injectable, Logger } from '@nestjs/common';
import { orAfter } from '../database/pool.js';
import { Warmth } from '../metrics/warmth.js';
import { messageOf, Problem } from '../problem.js';
import { localeChain, seenView } from '../query/seen-view.js';
import type { View } from '../query/view.js';
import { CacheParts, type CachePart, type PartInView } from '../search/cache-parts.js';
import { CATALOG_SETTINGS, type CatalogSettings } from '../settings.js';
import { Definitions } from '../storefronts/definitions.js';
import { UsedParts } from './used-parts.js';

const SAVE_EVERY_MS = 2000;
/** A database that does not answer must not keep us from stopping. */
const LAST_SAVE_MS = 1000;

/** Builds what searches used before this server started, and notes what they use now. */
@Injectable()
export class WarmUp {
  private readonly logger = new Logger('WarmUp');
  private readonly isActive: boolean;
  private timer: NodeJS.Timeout | undefined;
  private isStopped = false;

  constructor(
    private readonly used: UsedParts,
    private readonly parts: CacheParts,
    private readonly definitions: Definitions,
    private readonly warmth: Warmth,
    @Inject(CATALOG_SETTINGS) { runsInBackground, columnCacheMb }: CatalogSettings,
  ) {
    this.isActive = runsInBackground && columnCacheMb > 0;
  }

  onApplicationBootstrap(): void {
    this.warmth.isWarm = !this.isActive;
    if (!this.isActive) return;
    this.saveLater();
    // Whatever could not be built is left to the first search that needs it.
    void this.buildAll()
      .catch((error: unknown) => this.warn(error))
      .finally(() => {
        this.warmth.isWarm = true;
      });
  }

  async onModuleDestroy(): Promise<void> {
    this.isStopped = true;
    clearTimeout(this.timer);
    const saved = this.used.save(0).catch(() => undefined);
    await orAfter(LAST_SAVE_MS, undefined, saved);
  }

  /** The parts of the stored view come first, since they take a fraction of the others' time. */
  private async buildAll(): Promise<void> {
    const parts = await this.used.read();
    const isQuick = ({ inherits, locale, storefront, column }: CachePart): boolean =>
      column ? !inherits && !locale && !('special' in column.reads) : storefront === undefined;
    for (const stage of [parts.filter(isQuick), parts.filter((part) => !isQuick(part))]) {
      if (this.isStopped) return;
      // Columns mostly keep PostgreSQL busy, and indexes this process.
      await Promise.all([
        this.buildColumns(stage).catch((error: unknown) => this.warn(error)),
        this.buildIndexes(stage),
      ]);
    }
  }

  private async buildColumns(parts: readonly CachePart[]): Promise<void> {
    const columns: PartInView[] = [];
    for (const part of parts.filter(({ column }) => column)) {
      const view = await this.viewOf(part);
      if (view) columns.push({ ...part, view });
    }
    await this.parts.buildColumns(columns);
  }

  /** Each view is looked up just before its build, since a storefront may have changed meanwhile. */
  private async buildIndexes(parts: readonly CachePart[]): Promise<void> {
    for (const part of parts.filter(({ column }) => !column)) {
      if (this.isStopped) return;
      try {
        const view = await this.viewOf(part);
        if (view) await this.parts.buildIndex(view);
      } catch (error) {
        this.warn(error);
      }
    }
  }

  /** Undefined if the storefront has gone, or no longer has that locale. */
  private async viewOf({ inherits, locale, storefront }: CachePart): Promise<View | undefined> {
    if (storefront === undefined) return seenView(inherits, locale ? localeChain(locale) : []);
    try {
      const views = await this.definitions.viewsOf(await this.definitions.get(storefront));
      return views.find(({ locales }) => locales[0] === locale);
    } catch (error) {
      if (error instanceof Problem) return undefined;
      throw error;
    }
  }

  private saveLater(): void {
    if (this.isStopped) return;
    // A save that fails is simply tried again.
    const save = (): Promise<void> => this.used.save().catch(() => undefined);
    this.timer = setTimeout(() => void save().then(() => this.saveLater()), SAVE_EVERY_MS).unref();
  }

  private warn(error: unknown): void {
    if (!this.isStopped) this.logger.warn(`Not all of the cache was built: ${messageOf(error)}`);
  }
}
