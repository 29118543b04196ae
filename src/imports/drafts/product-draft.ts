import {
  isJsonObject,
  member,
  nestsDeeperThan,
  type Json,
  type JsonObject,
} from '../../json/json.js';
import { LIMITS } from '../../limits.js';
import {
  CONTENT_FIELDS,
  factsOf,
  MEDIA_KINDS,
  READ_ONLY_FIELDS,
  STORED_NULLS,
  type FieldType,
  type Media,
} from '../../query/product-fields.js';
import { RowFault, VERSION_KEY, type Members, type ProductDraft } from './drafts.js';
import {
  checkedCode,
  fitAnything,
  fitCode,
  fitText,
  type Fit,
  type SourceRecord,
} from './record.js';
import { slug } from './slug.js';

/**
 * Reads any record as a product. Nothing is dropped: what is no field, or does not fit its field,
 * is a property.
 */
export function toProductDraft(
  record: SourceRecord,
  defaultCategory: string | undefined,
): ProductDraft {
  const sku = record.take('sku', fitCode) ?? record.take('id', fitCode);
  const name = record.take('name', fitText) ?? record.take('title', fitText) ?? undefined;
  const named = record.take('category', fitCode);
  const category = named ?? defaultCategory ?? named;
  if (!sku && !name)
    throw new RowFault(
      null,
      'has neither a SKU nor a name; use "map" to say which column holds them',
    );

  const draft: ProductDraft = {
    sku: sku ?? (slug(category, name) || 'product'),
    skuSource: sku ? undefined : 'name',
    name,
    category,
    exportedVersion: record.take(VERSION_KEY, fitVersion),
  };
  for (const [field, fit] of PLAIN_FIELDS)
    Object.assign(draft, { [field]: record.take(field, fit) });

  const own = record.take('properties', fitProperties);
  if (own !== undefined) {
    for (const field of READ_ONLY_FIELDS) record.take(field, fitAnything);
    draft.propertiesNull = record.take('propertiesNull', (value) =>
      STORED_NULLS.find((kind) => kind === value),
    );
  }
  draft.properties = withMembers(own, record.rest());
  return draft;
}

export const fitProperties: Fit<JsonObject | null> = (value) =>
  value === null || isJsonObject(value) ? value : undefined;

/** A row's own `properties`, together with its other columns. */
export function withMembers(
  own: JsonObject | null | undefined,
  members: Members,
): JsonObject | null | undefined {
  const properties = members.length === 0 ? own : joined(own ?? {}, members, '');
  if (properties && nestsDeeperThan(properties, LIMITS.nesting)) {
    throw new RowFault('properties', `is nested too deeply: the limit is ${LIMITS.nesting} levels`);
  }
  return properties;
}

function joined(object: JsonObject, members: Members, prefix: string): JsonObject {
  const result = { ...object };
  for (const [key, value] of members) {
    const present = member(result, key);
    if (isJsonObject(present) && isJsonObject(value))
      result[key] = joined(present, Object.entries(value), `${prefix}${key}.`);
    else if (
      present === undefined ||
      present === null ||
      JSON.stringify(present) === JSON.stringify(value)
    )
      result[key] = value;
    else
      throw new RowFault(
        prefix + key,
        'is given twice, with different values (look in "properties" too); keep one',
      );
  }
  return result;
}

const fitCodes: Fit<string[]> = (value) => {
  if (value === null) return [];
  if (!Array.isArray(value) || !value.every((code) => typeof code === 'string')) return undefined;
  return [...new Set(value.map((code) => checkedCode(code)))];
};

function isMedia(entry: Json): entry is Media {
  if (!isJsonObject(entry)) return false;
  const { kind, url, title = null, ...others } = entry;
  const isWellFormed =
    typeof url === 'string' && url.trim() !== '' && (title === null || typeof title === 'string');
  return (
    isWellFormed && MEDIA_KINDS.some((known) => known === kind) && Object.keys(others).length === 0
  );
}

const fitMedia: Fit<Media[]> = (value) =>
  value === null ? [] : Array.isArray(value) && value.every(isMedia) ? value : undefined;

const FIT_OF_TYPE: Partial<Record<FieldType, Fit<Json>>> = {
  text: (value) => (typeof value === 'string' || value === null ? value : undefined),
  filledText: fitText,
  integer: (value) => (value === null || isInt32(value) ? value : undefined),
  code: fitCode,
  codes: fitCodes,
  media: fitMedia,
  object: fitProperties,
};

const isInt32 = (value: Json): boolean => typeof value === 'number' && value === (value | 0);

const fitVersion: Fit<number> = (value) => (isInt32(value) ? Number(value) : undefined);

/** The fields that need nothing but to fit their type. */
const PLAIN_FIELDS = CONTENT_FIELDS.filter(
  (field) => !['sku', 'name', 'category', 'properties'].includes(field),
).map((field) => [field, FIT_OF_TYPE[factsOf(field).type] ?? fitAnything] as const);
