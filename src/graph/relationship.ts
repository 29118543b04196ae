import { IsBoolean, IsOptional } from 'class-validator';
import type { Listing } from '../database/listing.js';
import { sql, type Sql } from '../database/sql.js';
import { IsCode, IsJsonObject, MayBeAbsent } from '../validation/validators.js';
import type { JsonObject } from '../json/json.js';

export interface RelationshipKey {
  source: string;
  type: string;
  target: string;
}

export interface Relationship extends RelationshipKey {
  properties: JsonObject | null;
}

export interface RelationshipType {
  type: string;
  acyclic: boolean;
  group: string;
}

export class RelationshipDto {
  @IsOptional() @IsJsonObject() properties?: JsonObject | null;
}

export class RelationshipTypeDto {
  /** Allowed so that what GET returns can be PUT back. */
  @MayBeAbsent() @IsCode() type?: string;
  @MayBeAbsent() @IsBoolean({ message: 'must be true or false' }) acyclic?: boolean;
  @IsOptional() @IsCode() group?: string | null;
}

export type RelationshipRow = Relationship & { sourceId: number; targetId: number };

export const EDGE_KEY = sql`edge."sourceId", edge.type, edge."targetId"`;

/** `RelationshipRow`s for a condition on a table called `edge`, in the order of their key. */
export const relationshipListing = (condition: Sql, limit: number | null = null): Listing => ({
  rows: sql`
    SELECT source.sku AS source, target.sku AS target, edge.*
    FROM (
      SELECT * FROM "Relationship" edge WHERE ${condition}
      ORDER BY ${EDGE_KEY} LIMIT ${limit}::int
    ) edge
    JOIN "Product" source ON source.id = edge."sourceId"
    JOIN "Product" target ON target.id = edge."targetId"
    ORDER BY ${EDGE_KEY}`,
  longJson: ['properties'],
});

export const toRelationship = ({
  source,
  type,
  target,
  properties,
}: RelationshipRow): Relationship => ({
  source,
  type,
  target,
  properties,
});
