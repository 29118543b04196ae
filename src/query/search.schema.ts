import { z } from 'zod';
import { LIMITS } from '../limits.js';
import { component, integerBetween, listOf, unionByKey } from '../validation/schemas.js';
import { FIELDS } from './filter/filter.js';
import { castSchema, pathSchema } from './filter/json-filter.schema.js';
import { whereSchema } from './filter/where.schema.js';
import { afterSchema, takeSchema } from './paging.js';
import { PRODUCT_FIELDS } from './product-fields.js';

export const DEFAULT_SEARCH_TAKE = 24;

/** The same in a body and in a URL. */
export const SEARCH_HELP = {
  q: 'Words in the SKU, name, description or properties. The last may be a prefix.',
  take: `${DEFAULT_SEARCH_TAKE} by default.`,
  total: 'False leaves the total out.',
  explain: 'Adds `plan`.',
  match: '`best` forgives typos and ranks as a shop should. `words` by default.',
  highlight: 'With best match, says where in each name the words were found.',
  inherit: 'A variant gets what it lacks from its parents.',
  locale: 'Such as `de-AT`. Shows and searches `properties.translations`.',
  groupVariants: 'One item for each style. Implies `inherit`.',
};

export const MATCHES = ['words', 'best'] as const;

export const localeSchema = z.string().regex(/^[A-Za-z]{2,8}([-_][A-Za-z0-9]{1,8}){0,4}$/, {
  error: 'must be a language tag, such as de or de-AT',
});

export const RETURNING = ['text', 'number', 'boolean', 'date', 'time', 'datetime'] as const;

const direction = z.enum(['asc', 'desc']).optional();

const sortKeySchema = component(
  'SortKey',
  unionByKey(
    ['field', 'path'],
    [
      z.strictObject({ field: z.enum(FIELDS), direction }),
      z.strictObject({ path: pathSchema, direction, cast: castSchema.optional() }),
    ],
  ),
);

const narrow = z.boolean().describe("Keep the conditions on the facet's own path.").optional();

const facetSchema = component(
  'Facet',
  unionByKey(
    ['path', 'field'],
    [
      z.strictObject({
        path: pathSchema,
        take: takeSchema.optional(),
        ranges: listOf(z.number()).optional(),
        narrow,
        q: z.string().describe('Only the values that have a word starting so.').optional(),
      }),
      z.strictObject({
        field: z.enum(['category', 'collection']),
        take: takeSchema.optional(),
        tree: z.boolean().describe('Each node counts all that is below it.').optional(),
      }),
    ],
  ),
);

const selectionSchema = component(
  'Selection',
  unionByKey(
    ['field', 'path', 'value', 'query'],
    [
      z.strictObject({ field: z.enum(PRODUCT_FIELDS) }),
      z.strictObject({ path: pathSchema }),
      z.strictObject({ value: z.string(), returning: z.enum(RETURNING).optional() }),
      z.strictObject({ query: z.string() }),
    ],
  ),
);

export const searchSchema = component(
  'Search',
  z
    .strictObject({
      q: z.string().describe(SEARCH_HELP.q),
      match: z.enum(MATCHES).describe(SEARCH_HELP.match),
      highlight: z.boolean().describe(SEARCH_HELP.highlight),
      inherit: z.boolean().describe(SEARCH_HELP.inherit),
      locale: localeSchema.describe(SEARCH_HELP.locale),
      groupVariants: z.boolean().describe(SEARCH_HELP.groupVariants),
      summarize: z
        .record(z.string(), z.strictObject({ path: pathSchema }))
        .describe("Values of each style's matching offers."),
      where: whereSchema,
      orderBy: z.union([sortKeySchema, listOf(sortKeySchema, LIMITS.orderEntries)]),
      facets: z.record(z.string(), facetSchema),
      select: z.record(z.string(), selectionSchema),
      take: takeSchema.describe(SEARCH_HELP.take),
      skip: integerBetween(0, LIMITS.skip),
      after: afterSchema,
      total: z.boolean().describe(SEARCH_HELP.total),
      explain: z.boolean().describe(SEARCH_HELP.explain),
    })
    .partial()
    .meta({
      examples: [
        {
          where: { properties: { path: ['price'], lt: 100 } },
          orderBy: [{ path: ['price'], direction: 'desc' }],
          facets: { color: { path: ['color'] } },
        },
      ],
    }),
);

export type CheckedSearch = z.infer<typeof searchSchema>;
export type SortKeyBody = z.infer<typeof sortKeySchema>;
export type FacetBody = z.infer<typeof facetSchema>;
export type SelectionBody = z.infer<typeof selectionSchema>;

/** A caller may hold these names in a plain `string`, such as one taken from its own URL. */
type WithAnyName<Body> = {
  [Key in keyof Body]: Key extends 'field' | 'returning' ? string : Body[Key];
};

/** docs/search.md says what each member means. */
export interface SearchBody extends Omit<CheckedSearch, 'orderBy' | 'select'> {
  orderBy?: WithAnyName<SortKeyBody> | WithAnyName<SortKeyBody>[];
  select?: Record<string, WithAnyName<SelectionBody>>;
}
