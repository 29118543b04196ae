import { z } from 'zod';
import type { JsonObject } from '../json/json.js';
import { nextSchema } from '../query/paging.js';
import type { Product } from '../query/product-fields.js';
import { ProductDto } from '../query/product.dto.js';
import type { FacetResult } from '../query/query.js';
import { code, component, dtoSchema, integer } from '../validation/schemas.js';

const bound = z.number().nullable();
const valueCount = z.object({
  value: z.union([z.string(), z.number(), z.boolean()]),
  count: integer,
});
const rangeCount = z.object({ from: bound, to: bound, count: integer });

const facetResultSchema = component(
  'FacetResult',
  z.union([
    z.object({ values: z.array(valueCount) }),
    z.object({ min: bound, max: bound, ranges: z.array(rangeCount) }),
  ]),
);

const selectedValuesSchema = component('SelectedValues', z.looseObject({ sku: code }));
const planSchema = z.looseObject({ engine: z.enum(['prisma', 'sql', 'columns']) });

export const searchResultSchema = component(
  'SearchResult',
  z.object({
    items: z.array(z.union([dtoSchema(ProductDto), selectedValuesSchema])),
    next: nextSchema,
    facets: z.record(z.string(), facetResultSchema),
    total: integer.optional(),
    plan: planSchema.optional(),
  }),
);

export type Plan = z.infer<typeof planSchema>;

/** `Stored` stands for an item of a large answer, which waits in a file. */
export interface SearchResult<Stored = never> extends Omit<
  z.infer<typeof searchResultSchema>,
  'items' | 'facets'
> {
  /** Whole products, or with `select` the SKU and the selected values. */
  items: (Product | JsonObject | Stored)[];
  facets?: Record<string, FacetResult<Stored>>;
}
