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
import type { Product, ProductField } from './product-fields.js';
import type { RETURNING, SelectionBody } from './search.schema.js';
import { follow, parseSqlServerPath } from './sql-server-path.js';

export interface Selection {
  name: string;
  /** The one field that it looks at. */
  field: ProductField;
  read(product: Product): Json;
}

type Present = NonNullable<Scalar>;

const TIME_OF_DAY = /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,9})?)?$/;

const isoOf = (value: Present): string | undefined => {
  const time = typeof value === 'string' ? parseIsoDate(value) : undefined;
  return time === undefined ? undefined : new Date(time).toISOString();
};

/** With seconds. A date without a time is at midnight. */
function timeOfDay(value: Present): string | undefined {
  let time = String(value);
  if (isoOf(value)) time = /(?<=[T ])[\d:.]+/i.exec(time)?.[0] ?? '00:00';
  return TIME_OF_DAY.test(time) ? time.padEnd('hh:mm:ss'.length, ':00') : undefined;
}

const BOOLEANS = new Map([
  ['true', true],
  ['false', false],
]);

const CONVERSIONS = {
  text: (value) => String(value),
  number: (value) => (typeof value === 'boolean' ? undefined : spelledNumber(String(value))),
  boolean: (value) => BOOLEANS.get(String(value).toLowerCase()),
  // As in T-SQL, a date or a time is the one written, whatever its offset.
  date: (value) => isoOf(value) && String(value).slice(0, 10),
  time: timeOfDay,
  datetime: isoOf,
} satisfies Record<(typeof RETURNING)[number], (value: Present) => Scalar | undefined>;

export function parseSelection(name: string, body: SelectionBody, pointer: string): Selection {
  if (name === 'sku' && !('field' in body && body.field === 'sku'))
    throw invalid(pointer, 'would hide the SKU; choose another name');
  if ('field' in body)
    return { name, field: body.field, read: (product) => product[body.field] ?? null };
  if ('path' in body)
    return {
      name,
      field: 'properties',
      read: (product) => valueAt(product.properties, body.path) ?? null,
    };

  const kind = 'value' in body ? 'value' : 'query';
  const here = pointerTo(pointer, kind);
  const path = parseSqlServerPath('value' in body ? body.value : body.query, here);
  const returning = ('value' in body && body.returning) || 'text';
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
  return { name, field: 'properties', read };
}

export const project = (product: Product, select: readonly Selection[]): JsonObject => ({
  sku: product.sku,
  ...Object.fromEntries(select.map((selection) => [selection.name, selection.read(product)])),
});
