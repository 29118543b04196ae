// Brings the records of other programs' JSON into the shape that `toProductDraft` reads.

import { isJsonObject, member, type Json, type JsonObject } from '../../json/json.js';
import { isJsonNumber, survivesAsDouble } from '../../json/numbers.js';
import { splitAmount } from '../../formats/amounts.js';
import { isBarcodeColumn } from '../../formats/cell.js';
import type { ImportOptions } from '../import-options.js';
import { hasOwnIdentity, likeliestFor, type CommonKeys } from './common-names.js';

const MONGO_NUMBERS = ['$numberInt', '$numberLong', '$numberDouble', '$numberDecimal'];

/** A number that a double would change stays text. */
const toNumber = (text: string): Json =>
  isJsonNumber(text) && survivesAsDouble(text) ? Number(text) : text;

/** `9.50` or `$9.50`. In `1.299 €` the point may as well be one of thousands. */
function toAmount(text: string): Json {
  const number = splitAmount(text)?.numberText;
  return toNumber(number === undefined || /\.\d{3}$/.test(number) ? text : number);
}

/** MongoDB's Extended JSON as plain values. Only a record with `_id.$oid` is taken for that. */
export function withoutMongoTypes(record: JsonObject): JsonObject {
  const id = member(record, '_id');
  return isJsonObject(id) && typeof id.$oid === 'string' ? (plain(record) as JsonObject) : record;
}

function plain(value: Json): Json {
  if (Array.isArray(value)) return value.map(plain);
  if (!isJsonObject(value)) return value;
  const members = Object.entries(value).map(([key, child]) => [key, plain(child)] as const);
  const [type = '', content] = (members.length === 1 && members[0]) || [];
  if (typeof content === 'string' && MONGO_NUMBERS.includes(type)) return toNumber(content);
  if (typeof content === 'string' && ['$oid', '$date', '$uuid'].includes(type)) return content;
  if (type === '$date' && typeof content === 'number' && !Number.isNaN(+new Date(content)))
    return new Date(content).toISOString();
  return Object.fromEntries(members);
}

function namesProduct(object: JsonObject): boolean {
  const keys = Object.keys(object);
  return hasOwnIdentity(keys) || likeliestFor('name', keys) !== undefined;
}

/** `{"cursor": …, "node": {…}}` and the like: the product is the one object with a name. */
export function withoutEnvelope(record: JsonObject, { map }: ImportOptions): JsonObject {
  if (hasOwnIdentity(Object.keys(record), map)) return record;
  const members = Object.entries(record);
  const inner = members.filter(([, value]) => isJsonObject(value) && namesProduct(value));
  const others = Object.fromEntries(members.filter((one) => one !== inner[0]));
  if (inner.length !== 1 || namesProduct(others)) return record;
  return { ...others, ...(inner[0]![1] as JsonObject) };
}

/**
 * The record with our own names for what `common` has found. If it could be read without them, the
 * keys stay as properties too.
 */
export function withOwnNames(
  record: JsonObject,
  { price, ...fields }: CommonKeys,
  { map }: ImportOptions,
): JsonObject {
  const renamed = Object.entries(fields);
  if (renamed.length === 0 && price === undefined) return record;
  const keepsKeys = hasOwnIdentity(Object.keys(record), map);
  const result = { ...record };
  for (const [field, key] of renamed) {
    const value = record[key];
    const fits =
      typeof value === 'string' || (typeof value === 'number' && field !== 'description');
    if (!fits) continue;
    result[field] = value;
    if (!keepsKeys && !isBarcodeColumn(key)) delete result[key];
  }

  const given = price === undefined ? undefined : record[price];
  const amount = typeof given === 'string' ? toAmount(given.trim()) : given;
  const hasOwnPrice = isJsonObject(record.properties) && 'price' in record.properties;
  if (typeof amount === 'number' && !hasOwnPrice) result.price = amount;
  return result;
}
