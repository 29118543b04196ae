import type { Listing } from '../database/listing.js';
import { sql, type Sql } from '../database/sql.js';
import type { View } from '../query/view.js';
import type { Relationship } from './relationship.dto.js';

export type RelationshipRow = Relationship & { sourceId: number; targetId: number };

export const EDGE_KEY = sql`edge."sourceId", edge.type, edge."targetId"`;

/** `RelationshipRow`s for a condition on a table called `edge`, in the order of their key. */
export const relationshipListing = (
  view: View,
  condition: Sql,
  limit: number | null = null,
): Listing => ({
  rows: sql`
    SELECT source.sku AS source, target.sku AS target, edge.*
    FROM (
      SELECT * FROM ${view.relationships} edge WHERE ${condition}
      ORDER BY ${EDGE_KEY} LIMIT ${limit}::int
    ) edge
    JOIN ${view.products} source ON source.id = edge."sourceId"
    JOIN ${view.products} target ON target.id = edge."targetId"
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
