import * as api from '../http/api-schema.js';
import { PATCH_OPS } from '../json/json-patch.js';
import { MEDIA_KINDS, STORED_NULLS } from '../query/product.js';

const MEDIA = api.component(
  'Media',
  api.objectOf(
    { kind: api.oneOfTexts(MEDIA_KINDS), url: api.STRING },
    { title: api.nullable(api.STRING) },
  ),
);

const CONTENT = {
  sku: api.CODE,
  description: api.nullable(api.STRING),
  category: api.nullable(api.CODE),
  parent: api.described(
    api.nullable(api.CODE),
    'The SKU of the product that this one is a variant or sub-item of.',
  ),
  collections: api.listOf(api.CODE),
  media: api.listOf(MEDIA),
  properties: api.nullable(api.ANY_OBJECT),
};
const NAME = { name: api.STRING };
const NULL_KIND = {
  propertiesNull: api.described(
    api.oneOfTexts(STORED_NULLS),
    'Only when `properties` is null: SQL NULL or JSON null.',
  ),
};
const READ_ONLY = {
  id: api.INTEGER,
  version: api.INTEGER,
  createdAt: api.TIME,
  updatedAt: api.TIME,
};

export const PRODUCT = api.component(
  'Product',
  api.objectOf({ ...NAME, ...CONTENT, ...READ_ONLY }, NULL_KIND),
);

export const CHANGED_BY = {
  changedBy: api.described(api.STRING, 'The name of the key that made the change, if one did.'),
};
export const PRODUCT_VERSION = api.component(
  'ProductVersion',
  api.objectOf({ ...NAME, ...CONTENT, ...READ_ONLY }, { ...NULL_KIND, ...CHANGED_BY }),
);

export const PRODUCT_INPUT = api.component('ProductInput', {
  ...api.objectOf(NAME, { ...CONTENT, ...NULL_KIND, ...READ_ONLY }),
  description: '`id`, `version` and the times are ignored.',
  examples: [
    { sku: 'A8', name: 'Audi A8', properties: { brand: 'Audi', engine: { fuel: 'petrol' } } },
  ],
});

export const PRODUCT_FIELDS_INPUT = api.component('ProductFields', {
  ...api.objectOf({}, { ...NAME, ...CONTENT, ...NULL_KIND, ...READ_ONLY }),
  examples: [{ name: 'Audi A8 L' }],
});

export const MERGE_PATCH = api.component('MergePatch', {
  ...api.described(api.ANY_OBJECT, 'RFC 7396, on the whole product. Null removes a key.'),
  examples: [{ properties: { engine: { fuel: 'diesel' }, discontinued: null } }],
});

export const JSON_PATCH = api.component('JsonPatch', {
  ...api.listOf(
    api.objectOf(
      { op: api.oneOfTexts(PATCH_OPS), path: api.STRING },
      { value: api.ANY_JSON, from: api.STRING },
    ),
  ),
  description: 'RFC 6902, on the whole product.',
  examples: [[{ op: 'add', path: '/properties/engine/fuel', value: 'diesel' }]],
});
