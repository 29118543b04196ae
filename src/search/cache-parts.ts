import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { CASTS, FIELDS } from '../query/filter/filter.js';
import { CONTENT_FIELDS } from '../query/product-fields.js';
import { STORED_VIEW, type View } from '../query/view.js';
import { BestMatch } from './best-match.js';
import { ColumnCache } from './columns/column-cache.js';
import { sourceNamed } from './columns/column-source.js';

const columnSchema = z.object({
  reads: z.union([
    z.object({ path: z.array(z.string()), cast: z.enum(CASTS).optional() }),
    z.object({ field: z.enum([...FIELDS, 'collections']) }),
    z.object({ filled: z.object({ field: z.enum(CONTENT_FIELDS), keys: z.array(z.string()) }) }),
    z.object({ special: z.enum(['parents', 'passing']) }),
  ]),
  isGuest: z.boolean(),
  isSorted: z.boolean(),
});

/** A column, or without `column` a text index, in a form that can be stored. */
export const cachePartSchema = z.object({
  inherits: z.boolean(),
  locale: z.string().optional(),
  storefront: z.string().optional(),
  column: columnSchema.optional(),
});

export type CachePart = z.infer<typeof cachePartSchema>;

/** A part, with the view that it names as that is now. */
export type PartInView = CachePart & { view: View };

/** Names what the engines hold in memory, and builds it again from those names. */
@Injectable()
export class CacheParts {
  constructor(
    private readonly cache: ColumnCache,
    private readonly bestMatch: BestMatch,
  ) {}

  /** Those that searches have used, each with the time of its last use by `performance.now()`. */
  inUse(): { part: CachePart; lastUsed: number }[] {
    const columns = this.cache.columnsInUse.map(({ source, isGuest, dictionary, lastUsed }) => {
      const { inherits, locales, storefront } = source.of ?? STORED_VIEW;
      const reads = source.reads as z.infer<typeof columnSchema>['reads'];
      const column = { reads, isGuest, isSorted: dictionary.rankedTexts > 0 };
      const part = { inherits, locale: locales[0], storefront: storefront?.code, column };
      return { part, lastUsed };
    });
    const indexes = this.bestMatch.indexesInUse.map(({ scope, lastUsed }) => ({
      part: { inherits: false, locale: scope.locales[0], storefront: scope.storefront?.code },
      lastUsed,
    }));
    return [...columns, ...indexes];
  }

  /** The first are built first. */
  async buildColumns(parts: readonly PartInView[]): Promise<void> {
    const columns = parts.flatMap(({ column, view }) => {
      const source = column && sourceNamed(column.reads, view);
      return source ? [{ ...column, source }] : [];
    });
    await this.cache.warm(columns);
  }

  buildIndex(view: View): Promise<void> {
    return this.bestMatch.warm(view);
  }
}
