import type { Session } from '../database/session.js';
import { commaList, identifier, sql, type Sql } from '../database/sql.js';
import { VERSION_KEY, type Kind } from '../imports/drafts/drafts.js';
import type { Json, JsonObject } from '../json/json.js';
import { parseJson } from '../json/parse-json.js';
import { Problem } from '../problem.js';
import { factsOf, PRODUCT_FIELDS, type ProductField } from '../query/product-fields.js';
import { columnOf } from '../query/product-row.js';
import type { View } from '../query/view.js';

export interface ExportRow {
  /** All but `properties`. */
  fields: JsonObject;
  /** Undefined for a kind that has none, and where only `verbatim` is true to what is stored. */
  properties: Json | undefined;
  /**
   * What SQL stored, where the API would have refused it: a number that a double cannot hold, say.
   */
  verbatim?: string;
}

export type ExportRows = () => AsyncIterable<ExportRow[]>;

/** A field as it goes into a file. */
function exportedValue(field: ProductField): Sql {
  const column = columnOf(field);
  if (field === 'properties') return sql`${column}::text`;
  if (factsOf(field).type !== 'time') return column;
  return sql`to_char(${column} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;
}

const EXPORTED_COLUMNS = commaList(
  PRODUCT_FIELDS.map((field) => sql`${exportedValue(field)} AS ${identifier(field)}`),
);

const QUERIES: Record<Kind, (view: View, matching: Sql) => Sql> = {
  products: (view, matching) => sql`
    SELECT ${EXPORTED_COLUMNS} FROM ${view.products} product WHERE ${matching} ORDER BY id`,
  categories: () =>
    sql`SELECT code, name, parent, schema, properties::text FROM "Category" ORDER BY code`,
  collections: () =>
    sql`SELECT code, name, parent, properties::text FROM "Collection" ORDER BY code`,
  'relationship-types': () => sql`
    SELECT type, acyclic, coalesce("group", type) AS "group" FROM "RelationshipType" ORDER BY type`,
  relationships: (view, matching) => sql`
    WITH chosen AS NOT MATERIALIZED (SELECT id, sku FROM ${view.products} product WHERE ${matching})
    SELECT source.sku AS source, type, target.sku AS target, properties::text
    FROM ${view.relationships} edge
    JOIN chosen source ON source.id = "sourceId" JOIN chosen target ON target.id = "targetId"
    ORDER BY "sourceId", type, "targetId"`,
};

/** Gives a function that reads the rows, as often as it is called, from the session's snapshot. */
export function exportRows(
  session: Session,
  view: View,
  kind: Kind,
  matching: Sql,
  withVersion: boolean,
): ExportRows {
  const query = QUERIES[kind](view, matching);
  return async function* () {
    for await (const rows of session.batches<JsonObject & { properties?: string | null }>(query)) {
      for (const row of withVersion ? rows : []) row[VERSION_KEY] = row.version ?? null;
      yield rows.map(toExportRow);
    }
  };
}

function toExportRow({
  properties: text,
  ...fields
}: JsonObject & { properties?: string | null }): ExportRow {
  if (fields.propertiesNull === null) delete fields.propertiesNull;
  try {
    return { fields, properties: text === null || text === undefined ? text : parseJson(text) };
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return { fields, properties: undefined, verbatim: text ?? undefined };
  }
}

export const rowJson = ({ fields, properties, verbatim }: ExportRow): string =>
  verbatim === undefined
    ? JSON.stringify({ ...fields, properties })
    : `${JSON.stringify(fields).slice(0, -1)},"properties":${verbatim}}`;
