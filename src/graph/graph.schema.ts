import { z } from 'zod';
import { elementFilterSchema, pathSchema } from '../query/filter/json-filter.schema.js';
import { walkSchema, whereSchema } from '../query/filter/where.schema.js';
import { afterSchema, DEFAULT_LIST_TAKE, nextSchema, takeSchema } from '../query/paging.js';
import { ProductDto } from '../query/product.dto.js';
import { code, component, dtoSchema, integer } from '../validation/schemas.js';
import { Relationship } from './relationship.dto.js';

const paging = {
  take: takeSchema.describe(`${DEFAULT_LIST_TAKE} by default.`).optional(),
  after: afterSchema.optional(),
};
const edges = z.array(dtoSchema(Relationship));

export const traverseSchema = component(
  'Traverse',
  walkSchema
    .extend({
      edgeWhere: elementFilterSchema.optional(),
      where: whereSchema.optional(),
      edges: z.boolean().describe('Adds the edges among `from` and the page.').optional(),
      ...paging,
    })
    .meta({ examples: [{ from: 'BIKE', types: ['CONTAINS'], maxDepth: 2 }] }),
);

export const traversalSchema = component(
  'Traversal',
  z.object({
    items: z.array(z.object({ depth: integer, product: dtoSchema(ProductDto) })),
    total: integer,
    next: nextSchema,
    edges: edges.optional(),
  }),
);

export const findPathSchema = component(
  'FindPath',
  walkSchema.extend({ to: code }).meta({ examples: [{ from: 'BIKE', to: 'BIKE-SPOKE' }] }),
);

export const shortestPathSchema = component(
  'ShortestPath',
  z.object({ path: z.array(code).nullable(), edges }),
);

export const rollUpSchema = component(
  'RollUp',
  walkSchema
    .pick({ from: true, types: true })
    .extend({ quantity: pathSchema.optional(), sum: pathSchema.optional(), ...paging })
    .meta({
      examples: [{ from: 'BIKE', types: ['CONTAINS'], quantity: ['quantity'], sum: ['price'] }],
    }),
);

export const billOfMaterialsSchema = component(
  'BillOfMaterials',
  z.object({
    items: z.array(z.object({ sku: code, quantity: z.number(), leaf: z.boolean() })),
    total: integer,
    sum: z.number().describe('Quantity times the `sum` property, over the leaves.'),
    missing: integer.describe('Leaves without a number there.'),
    next: nextSchema,
  }),
);

export type TraverseBody = z.infer<typeof traverseSchema>;
export type FindPathBody = z.infer<typeof findPathSchema>;
export type RollUpBody = z.infer<typeof rollUpSchema>;

/** An answer in which `Stored` may stand for any item of these lists, while it waits in a file. */
type WithStored<Answer, Lists extends keyof Answer, Stored> = {
  [Key in keyof Answer]: Key extends Lists
    ? NonNullable<Answer[Key]> extends (infer Item)[]
      ? (Item | Stored)[]
      : never
    : Answer[Key];
};

export type Traversal<Stored = never> = WithStored<
  z.infer<typeof traversalSchema>,
  'items' | 'edges',
  Stored
>;
export type ShortestPath<Stored = never> = WithStored<
  z.infer<typeof shortestPathSchema>,
  'edges',
  Stored
>;
export type BillOfMaterials = z.infer<typeof billOfMaterialsSchema>;
