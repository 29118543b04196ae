import {
  exactlyOne,
  expectObject,
  expectOneOf,
  expectPath,
  expectString,
  optional,
} from '../json/expect.js';
import { parseIsoDate } from '../json/iso-date.js';
import {
  isScalar,
  pointerTo,
  valueAt,
  type Json,
  type JsonObject,
  type Scalar,
} from '../json/json.js';
import { spelledNumber } from '../json/numbers.js';
import { invalid, invalidFields } from '../problem.js';
import { PRODUCT_FIELDS, type Product } from './product.js';
import { follow, parseSqlServerPath } from './sql-server-path.js';

export interface Selection {
  name: string;
  read(product: Product): Json;
}

type Present = NonNullable<Scalar>;

const TIME_OF_DAY = /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,9})?)?$/;

const isoOf = (value: Present): string | undefined => {
  const time = typeof value === 'string' ? parseIsoDate(value) : undefined;
  return time === undefined ? undefined : new Date(time).toISOString();
};

const CONVERSIONS = {
  text: (value) => String(value),
  number: (value) => (typeof value === 'boolean' ? undefined : spelledNumber(String(value))),
  boolean: (value) =>
    /^(true|false)$/i.test(String(value)) ? String(value).toLowerCase() === 'true' : undefined,
  // As in T-SQL, a date or a time is the one written, whatever its offset.
  date: (value) => isoOf(value) && String(value).slice(0, 10),
  time: (value) => {
    const time = isoOf(value)
      ? (/(?<=[T ])[\d:.]+/i.exec(String(value))?.[0] ?? '00:00')
      : String(value);
    return TIME_OF_DAY.test(time) ? time.padEnd(8, ':00') : undefined;
  },
  datetime: isoOf,
} satisfies Record<string, (value: Present) => Scalar | undefined>;

export const RETURNING = Object.keys(CONVERSIONS) as (keyof typeof CONVERSIONS)[];

export function parseSelection(name: string, source: Json, pointer: string): Selection {
  const members = expectObject(source, pointer, ['field', 'path', 'value', 'query', 'returning']);
  const kind = exactlyOne(members, pointer, ['field', 'path', 'value', 'query']);
  const here = pointerTo(pointer, kind);
  if (kind !== 'value') expectObject(members, pointer, [kind]);
  if (name === 'sku' && members.field !== 'sku')
    throw invalid(pointer, 'would hide the SKU; choose another name');

  if (kind === 'field') {
    const field = expectOneOf(PRODUCT_FIELDS)(members.field, here);
    return { name, read: (product) => product[field] ?? null };
  }
  if (kind === 'path') {
    const path = expectPath(members.path, here);
    return { name, read: (product) => valueAt(product.properties, path) ?? null };
  }

  const path = parseSqlServerPath(expectString(members[kind], here), here);
  const returning = optional(members, pointer, 'returning', expectOneOf(RETURNING)) ?? 'text';
  const read = ({ sku, properties }: Product): Json => {
    const miss = (reason: string): null => {
      if (!path.strict) return null;
      throw invalidFields(
        [{ pointer: here, detail: `is strict, and in "${sku}" it ${reason}` }],
        'strict_path',
      );
    };
    const found = properties === null ? undefined : follow(properties, path);
    if (found === undefined) return miss('finds nothing');
    if (kind === 'query')
      return isScalar(found) ? miss('finds a scalar, not an object or an array') : found;
    if (!isScalar(found)) return miss('finds an object or an array, not a scalar');
    return found === null
      ? null
      : (CONVERSIONS[returning](found) ?? miss(`finds a value that is no ${returning}`));
  };
  return { name, read };
}

export const project = (product: Product, select: readonly Selection[]): JsonObject => ({
  sku: product.sku,
  ...Object.fromEntries(select.map((selection) => [selection.name, selection.read(product)])),
});
