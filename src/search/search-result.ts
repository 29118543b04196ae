import { z } from 'zod';
import type { JsonObject } from '../json/json.js';
import { nextSchema } from '../query/paging.js';
import type { Product } from '../query/product-fields.js';
import { ProductDto } from '../query/product.dto.js';
import type { FacetResult } from '../query/query.js';
import { code, component, dtoSchema, integer } from '../validation/schemas.js';

const bound = z.number().nullable();
const scalar = z.union([z.string(), z.number(), z.boolean()]);
const valueCount = z.object({
  value: scalar,
  count: integer,
  name: z.string().describe('Of a node of a tree.').optional(),
  parent: code.nullable().describe('Of a node of a tree.').optional(),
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
const span = z.tuple([integer, integer]).describe('Start and end, in UTF-16 units.');
const highlights = z.object({ name: z.array(span) }).optional();

const groupSchema = component(
  'Group',
  z.object({
    count: integer.describe("The style's matching offers."),
    best: z.looseObject({ sku: code, highlights }),
    summary: z
      .record(z.string(), z.object({ min: bound, max: bound, values: z.array(scalar) }))
      .optional(),
  }),
);

/** A product or its selected values, with what `highlight` and `groupVariants` add. */
const itemSchema = component(
  'SearchItem',
  z.looseObject({ sku: code, highlights, group: groupSchema.optional() }),
);

const matchSchema = component(
  'Match',
  z.object({
    words: z.enum(['all', 'some']),
    corrections: z.record(z.string(), z.array(z.string())),
    catchingUp: z.boolean().describe("It went by some products' earlier words.").optional(),
  }),
);

const planSchema = z.looseObject({ engine: z.enum(['prisma', 'sql', 'columns']) });

export const searchResultSchema = component(
  'SearchResult',
  z.object({
    items: z.array(z.union([dtoSchema(ProductDto), selectedValuesSchema, itemSchema])),
    next: nextSchema,
    facets: z.record(z.string(), facetResultSchema),
    total: integer.optional(),
    match: matchSchema.optional(),
    plan: planSchema.optional(),
  }),
);

export type Group = z.infer<typeof groupSchema>;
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
