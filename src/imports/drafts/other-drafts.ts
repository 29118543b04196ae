import { isJsonObject } from '../../json/json.js';
import {
  FIELDS_OF_KIND,
  RowFault,
  type CategoryDraft,
  type CollectionDraft,
  type Kind,
  type NodeDraft,
  type RelationshipDraft,
  type TypeDraft,
} from './drafts.js';
import { fitProperties, withMembers } from './product-draft.js';
import { fitCode, fitText, type Fit, type SourceRecord } from './record.js';

/** Our own exports are known by their fields. */
export function detectKind(record: SourceRecord): Kind {
  const hasExactly = (fields: readonly string[]): boolean =>
    fields.every((field) => record.has(field)) && record.rest().length === fields.length;
  // An export from before categories had `properties` is known too.
  const withoutProperties = FIELDS_OF_KIND.categories.filter((field) => field !== 'properties');
  if (hasExactly(FIELDS_OF_KIND.categories) || hasExactly(withoutProperties)) return 'categories';
  if (hasExactly(FIELDS_OF_KIND.collections)) return 'collections';
  if (hasExactly(FIELDS_OF_KIND['relationship-types']) || hasExactly(['type', 'acyclic']))
    return 'relationship-types';
  const isEdge = ['source', 'type', 'target'].every((field) => record.has(field));
  return isEdge && !['sku', 'name', 'title'].some((field) => record.has(field))
    ? 'relationships'
    : 'products';
}

/** These kinds have no place for a value that does not fit its field. */
const strictly =
  <T>(fit: Fit<T>, expected: string): Fit<T> =>
  (value) => {
    const fitted = fit(value);
    if (fitted === undefined) throw new RowFault(null, `must be ${expected}`);
    return fitted;
  };

const code = strictly(fitCode, 'text');
const fitSchema = strictly(
  (value) =>
    value === null || typeof value === 'boolean' || isJsonObject(value) ? value : undefined,
  'a JSON Schema',
);
const fitBoolean = strictly(
  (value) => (typeof value === 'boolean' ? value : undefined),
  'true or false',
);

function requiredCode(record: SourceRecord, field: string): string {
  const value = record.take(field, code);
  if (!value)
    throw new RowFault(field, `is required; use map=${field}:COLUMN if it has another name`);
  return value;
}

const toNodeDraft = (record: SourceRecord): NodeDraft => ({
  code: requiredCode(record, 'code'),
  name: record.take('name', fitText) ?? undefined,
  parent: record.take('parent', code),
});

export const toCategoryDraft = (record: SourceRecord): CategoryDraft => ({
  ...toNodeDraft(record),
  schema: record.take('schema', fitSchema),
  properties: withMembers(record.take('properties', fitProperties), record.takeNested()),
});

export const toCollectionDraft = (record: SourceRecord): CollectionDraft => ({
  ...toNodeDraft(record),
  properties: withMembers(record.take('properties', fitProperties), record.rest()),
});

export const toTypeDraft = (record: SourceRecord): TypeDraft => ({
  type: requiredCode(record, 'type'),
  acyclic: record.take('acyclic', fitBoolean),
  group: record.take('group', code),
});

export const toRelationshipDraft = (record: SourceRecord): RelationshipDraft => ({
  source: requiredCode(record, 'source'),
  type: requiredCode(record, 'type'),
  target: requiredCode(record, 'target'),
  properties: withMembers(record.take('properties', fitProperties), record.rest()),
});
