// The bodies of Algolia's multi-query protocol, as far as Shelfmark speaks it.

import { z } from 'zod';
import { MAX_INT32 } from '../../limits.js';
import { code, component, integer, integerBetween, listOf } from '../../validation/schemas.js';

const MAX_REQUESTS = 20;
const MAX_TAG_LENGTH = 100;

const count = integerBetween(0, MAX_INT32);
const tag = z.string().regex(new RegExp(`^.{0,${MAX_TAG_LENGTH}}$`, 's'), {
  error: `must be at most ${MAX_TAG_LENGTH} characters long`,
});
const names = z.union([z.string(), listOf(z.string())]);
const filterList = z
  .union([z.string(), listOf(names)])
  .describe('All entries must hold. Of an entry that is a list, one member must.');

/** The parameters that have an effect. */
export const parametersSchema = z
  .object({
    query: z.string(),
    page: count.describe('From 0.'),
    hitsPerPage: count,
    facets: names,
    maxValuesPerFacet: count,
    facetFilters: filterList,
    numericFilters: filterList,
    filters: z.string().describe('Such as `price < 20 AND NOT color:red`.'),
    highlightPreTag: tag,
    highlightPostTag: tag,
    attributesToSnippet: names,
    snippetEllipsisText: tag,
    type: z.enum(['default', 'facet']),
    facet: z.string().describe('With `"type": "facet"`, the attribute whose values are sought.'),
    facetQuery: z.string(),
    maxFacetHits: count,
    locale: z.string().describe("One of the storefront's. The first by default."),
  })
  .partial();

export type Parameters = z.infer<typeof parametersSchema>;

const addressSchema = z.looseObject({
  indexName: z.string().describe('`products`, or a sorted one like `products/sort/price:asc`.'),
  params: z
    .union([z.string(), z.looseObject({})])
    .describe('The parameters as a query string, as older clients send them.')
    .optional(),
});

/** The parameters are checked later, once those in `params` have joined the others. */
export const envelopeSchema = z.looseObject({ requests: listOf(addressSchema, MAX_REQUESTS) });

export const multiQuerySchema = component(
  'InstantSearchRequests',
  z
    .looseObject({ requests: listOf(addressSchema.extend(parametersSchema.shape), MAX_REQUESTS) })
    .meta({ examples: [{ requests: [{ indexName: 'products', query: 'lamp' }] }] }),
);

const marked = z
  .looseObject({})
  .describe('Shaped like the hit, with `{value, matchLevel}` in the place of each text.');

const hitSchema = z
  .looseObject({
    objectID: code,
    name: z.string(),
    description: z.string().nullable(),
    image: z.string().nullable(),
    group: z.looseObject({ count: integer }),
    _highlightResult: marked,
    _snippetResult: marked.optional(),
  })
  .describe("A style, and its best offer's properties.");

const common = { exhaustiveFacetsCount: z.boolean(), processingTimeMS: integer };

const hitsResultSchema = z.object({
  hits: z.array(hitSchema),
  nbHits: integer,
  page: integer,
  nbPages: integer.describe('Those that can be fetched.'),
  hitsPerPage: integer,
  facets: z.record(z.string(), z.record(z.string(), integer)),
  facets_stats: z.record(z.string(), z.object({ min: z.number(), max: z.number() })),
  exhaustiveNbHits: z.boolean(),
  index: z.string(),
  query: z.string(),
  params: z.string(),
  ...common,
});

const facetHitSchema = z.object({ value: z.string(), highlighted: z.string(), count: integer });
const facetResultSchema = z.object({ facetHits: z.array(facetHitSchema), ...common });

export const multiResultSchema = component(
  'InstantSearchResults',
  z.object({ results: z.array(z.union([hitsResultSchema, facetResultSchema])) }),
);

export type Hit = z.infer<typeof hitSchema>;
export type FacetHit = z.infer<typeof facetHitSchema>;
export type MultiResult = z.infer<typeof multiResultSchema>;
export type Result = MultiResult['results'][number];
