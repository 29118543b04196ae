import * as api from '../http/api-schema.js';
import { PRODUCT } from '../products/product.openapi.js';
import { JSON_FILTER, PATH, WALK, WHERE } from '../search/filter.openapi.js';

const properties = api.nullable(api.ANY_OBJECT);
export const RELATIONSHIP = api.component(
  'Relationship',
  api.objectOf({ source: api.CODE, type: api.CODE, target: api.CODE, properties }),
);
export const RELATIONSHIP_INPUT = api.component('RelationshipInput', {
  ...api.objectOf({}, { properties }),
  examples: [{ properties: { quantity: 2 } }],
});

const TYPE_MEMBERS = {
  type: api.CODE,
  acyclic: api.BOOLEAN,
  group: api.described(
    api.CODE,
    "Acyclic types of one group are checked together. By default the type's own name.",
  ),
};
export const TYPE = api.component('RelationshipType', api.objectOf(TYPE_MEMBERS));
export const TYPE_INPUT = api.component('RelationshipTypeInput', {
  ...api.objectOf({}, TYPE_MEMBERS),
  examples: [{ acyclic: false }],
});

const from = api.CODE;
const paging = { ...api.PAGING, after: api.nullable(api.PAGING.after) };
const edges = api.listOf(RELATIONSHIP);

export const TRAVERSE = api.component('Traverse', {
  ...api.objectOf(
    { from },
    {
      ...WALK,
      ...paging,
      edgeWhere: JSON_FILTER,
      where: WHERE,
      edges: api.described(api.BOOLEAN, 'Adds the edges among `from` and the page.'),
    },
  ),
  examples: [{ from: 'BIKE', types: ['CONTAINS'], maxDepth: 2 }],
});
export const TRAVERSAL = api.component(
  'Traversal',
  api.objectOf(
    {
      items: api.listOf(api.objectOf({ depth: api.INTEGER, product: PRODUCT })),
      total: api.INTEGER,
      next: api.NEXT,
    },
    { edges },
  ),
);

export const FIND_PATH = api.component('FindPath', {
  ...api.objectOf({ from, to: api.CODE }, WALK),
  examples: [{ from: 'BIKE', to: 'BIKE-SPOKE' }],
});
export const SHORTEST_PATH = api.component(
  'ShortestPath',
  api.objectOf({ path: api.nullable(api.listOf(api.CODE)), edges }),
);

export const ROLL_UP = api.component('RollUp', {
  ...api.objectOf({ from }, { types: WALK.types, quantity: PATH, sum: PATH, ...paging }),
  examples: [{ from: 'BIKE', types: ['CONTAINS'], quantity: ['quantity'], sum: ['price'] }],
});
export const BILL_OF_MATERIALS = api.component(
  'BillOfMaterials',
  api.objectOf({
    items: api.listOf(api.objectOf({ sku: api.CODE, quantity: api.NUMBER, leaf: api.BOOLEAN })),
    total: api.INTEGER,
    sum: api.described(api.NUMBER, 'Quantity times the `sum` property, over the leaves.'),
    missing: api.described(api.INTEGER, 'Leaves without a number there.'),
    next: api.NEXT,
  }),
);
