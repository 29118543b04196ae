import type { Session } from '../database/session.js';
import { sql, sqlAnd, type Sql } from '../database/sql.js';
import type { Kind } from '../imports/drafts/drafts.js';
import type { Json, JsonObject } from '../json/json.js';
import { parseJson } from '../json/parse-json.js';
import { Problem } from '../problem.js';
import { resolveFilters } from '../query/sql/resolve-filter.js';
import { filterSql } from '../query/sql/filter.sql.js';
import type { ExportRequest } from './export-request.js';

export interface ExportRow {
  /** All but `properties`. */
  fields: JsonObject;
  /** Undefined for a kind that has none, and where only `verbatim` is true to what is stored. */
  properties: Json | undefined;
  /** What SQL stored, where the API would have refused it: a number that a double cannot hold, say. */
  verbatim?: string;
}

export type ExportRows = () => AsyncIterable<ExportRow[]>;

const isoTime = (column: Sql): Sql =>
  sql`to_char(${column} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;

const QUERIES: Record<Kind, (matching: Sql) => Sql> = {
  products: (matching) => sql`
    SELECT id, sku, name, description, category, parent, collections, media, properties::text, "propertiesNull", version,
      ${isoTime(sql`"createdAt"`)} AS "createdAt", ${isoTime(sql`"updatedAt"`)} AS "updatedAt"
    FROM "Product" product WHERE ${matching} ORDER BY id`,
  categories: () => sql`SELECT code, name, parent, schema FROM "Category" ORDER BY code`,
  collections: () =>
    sql`SELECT code, name, parent, properties::text FROM "Collection" ORDER BY code`,
  'relationship-types': () =>
    sql`SELECT type, acyclic, coalesce("group", type) AS "group" FROM "RelationshipType" ORDER BY type`,
  relationships: (matching) => sql`
    WITH chosen AS NOT MATERIALIZED (SELECT id, sku FROM "Product" product WHERE ${matching})
    SELECT source.sku AS source, type, target.sku AS target, properties::text
    FROM "Relationship" JOIN chosen source ON source.id = "sourceId" JOIN chosen target ON target.id = "targetId"
    ORDER BY "sourceId", type, "targetId"`,
};

/** Gives a function that reads the rows, as often as it is called, from the session's snapshot. */
export async function exportRows(
  session: Session,
  { kind, where }: ExportRequest,
): Promise<ExportRows> {
  const query = QUERIES[kind](sqlAnd((await resolveFilters(session, where)).map(filterSql)));
  return async function* () {
    for await (const rows of session.batches<JsonObject & { properties?: string | null }>(query))
      yield rows.map(toExportRow);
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
