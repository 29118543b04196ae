import { FIELDS } from '../query/filter/filter.js';
import * as api from '../http/api-schema.js';
import { LIMITS } from '../limits.js';
import { PRODUCT_FIELDS } from '../query/product.js';
import { PRODUCT } from '../products/product.openapi.js';
import { CAST, PATH, WHERE } from './filter.openapi.js';
import { RETURNING } from '../query/selection.js';

const direction = api.oneOfTexts(['asc', 'desc']);
const SORT_KEY = api.component(
  'SortKey',
  api.either(
    api.objectOf({ field: api.oneOfTexts(FIELDS) }, { direction }),
    api.objectOf({ path: PATH }, { direction, cast: CAST }),
  ),
);

const narrow = api.described(api.BOOLEAN, "Keep the conditions on the facet's own path.");
const FACET = api.component(
  'Facet',
  api.either(
    api.objectOf({ path: PATH }, { take: api.INTEGER, narrow }),
    api.objectOf({ path: PATH, ranges: api.listOf(api.NUMBER) }, { narrow }),
    api.objectOf({ field: api.oneOfTexts(['category', 'collection']) }, { take: api.INTEGER }),
  ),
);

const SELECTION = api.component(
  'Selection',
  api.either(
    api.objectOf({ field: api.oneOfTexts(PRODUCT_FIELDS) }),
    api.objectOf({ path: PATH }),
    api.objectOf({ value: api.STRING }, { returning: api.oneOfTexts(RETURNING) }),
    api.objectOf({ query: api.STRING }),
  ),
);

const OPTIONS = {
  q: api.described(
    api.STRING,
    'Words in the SKU, name, description or properties. The last may be a prefix.',
  ),
  take: api.described(api.PAGING.take, '24 by default.'),
  skip: { ...api.INTEGER, minimum: 0, maximum: LIMITS.skip },
  after: api.PAGING.after,
  total: api.described(api.BOOLEAN, 'False leaves the total out.'),
  explain: api.described(api.BOOLEAN, 'Adds `plan`.'),
};

export const SEARCH = api.component('Search', {
  ...api.objectOf(
    {},
    {
      ...OPTIONS,
      after: api.nullable(OPTIONS.after),
      where: WHERE,
      orderBy: api.either(api.listOf(SORT_KEY), SORT_KEY),
      facets: api.mapOf(FACET),
      select: api.mapOf(SELECTION),
    },
  ),
  examples: [
    {
      where: { properties: { path: ['price'], lt: 100 } },
      orderBy: [{ path: ['price'], direction: 'desc' }],
      facets: { color: { path: ['color'] } },
    },
  ],
});

export const SEARCH_PARAMETERS = {
  ...OPTIONS,
  category: api.described(api.listOf(api.STRING), 'In or below any of these.'),
  collection: api.described(api.listOf(api.STRING), 'In or below any of these.'),
  where: api.described(api.STRING, 'A `Where`, as JSON.'),
  sort: api.described(api.STRING, 'Such as `-properties.price,name`.'),
  facets: api.described(api.STRING, 'Such as `properties.brand,category`.'),
  select: api.described(api.STRING, 'Such as `name,properties.price`.'),
};

const bound = api.nullable(api.NUMBER);
const FACET_RESULT = api.component(
  'FacetResult',
  api.either(
    api.objectOf({
      values: api.listOf(
        api.objectOf({ value: { type: ['string', 'number', 'boolean'] }, count: api.INTEGER }),
      ),
    }),
    api.objectOf({
      min: bound,
      max: bound,
      ranges: api.listOf(api.objectOf({ from: bound, to: bound, count: api.INTEGER })),
    }),
  ),
);

const SELECTED = api.component('SelectedValues', {
  ...api.objectOf({ sku: api.CODE }),
  additionalProperties: true,
});
const PLAN = {
  ...api.objectOf({ engine: api.oneOfTexts(['prisma', 'sql', 'columns']) }),
  additionalProperties: true,
};

export const SEARCH_RESULT = api.component(
  'SearchResult',
  api.objectOf(
    {
      items: api.listOf(api.either(PRODUCT, SELECTED)),
      next: api.NEXT,
      facets: api.mapOf(FACET_RESULT),
    },
    { total: api.INTEGER, plan: PLAN },
  ),
);
