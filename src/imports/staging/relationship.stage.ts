import { jsonText } from '../../database/copy-text.js';
import { cycleIn, describeCycle } from '../../database/database-errors.js';
import { sql } from '../../database/sql.js';
import { Problem } from '../../problem.js';
import type { RelationshipDraft } from '../drafts/drafts.js';
import { MAX_LISTED } from '../notes.js';
import { breakCycles, type Link } from './cycle-breaker.js';
import { resolveAliases } from './shop-aliases.js';
import type { Stage } from './stage.js';
import {
  JSONB,
  StagedTable,
  TEXT,
  type ImportRun,
  type Origin,
  type RowFault,
} from './staged-table.js';

const ID = sql`int`;

export class RelationshipStage implements Stage<RelationshipDraft> {
  readonly staged: StagedTable;
  private hasShopLinks = false;

  constructor(private readonly run: ImportRun) {
    this.staged = new StagedTable(run, {
      target: 'Relationship',
      keys: [
        { name: 'sourceId', type: ID },
        { name: 'type', type: TEXT },
        { name: 'targetId', type: ID },
      ],
      shownKeys: ['source', 'type', 'target'],
      values: [{ name: 'properties', type: JSONB, merges: true }],
      extras: [
        { name: 'source', type: TEXT },
        { name: 'target', type: TEXT },
      ],
    });
  }

  add(origin: Origin, { source, type, target, properties, isUncounted }: RelationshipDraft): void {
    if (isUncounted) this.staged.isCounted = false;
    this.hasShopLinks ||= origin.implied;
    this.staged.add(origin, [null, type, null], [jsonText(properties)], [null], [source, target]);
  }

  async apply(): Promise<void> {
    if (this.hasShopLinks) {
      await resolveAliases(this.staged, 'source');
      await resolveAliases(this.staged, 'target');
    }
    await this.resolveIds();
    await this.staged.removeRepeats('edge', null);
    await this.staged.compare();
    await this.writeWithoutCycles();
  }

  /** Looks up the ids of both ends, and rejects the rows that do not name two products. */
  private async resolveIds(): Promise<void> {
    const { table } = this.staged;
    await this.staged.execute(sql`
      UPDATE ${table} staged SET "sourceId" = source.id, "targetId" = target.id
      FROM "Product" source, "Product" target
      WHERE source.sku = staged.source AND target.sku = staged.target`);
    await this.staged.analyze();
    await this.staged.remove(sql`
      SELECT seq, side, format('names "%s", which is no product (%s from "%s")', sku, type, source)
      FROM ${table}, LATERAL (VALUES ('source', source), ('target', target)) named (side, sku)
      WHERE "sourceId" IS NULL AND NOT EXISTS (SELECT FROM "Product" WHERE sku = named.sku)
      UNION ALL
      SELECT seq, 'target', 'is the source itself; a product cannot be related to itself'
      FROM ${table} WHERE "sourceId" = "targetId"`);
  }

  /**
   * Most files have no cycle, so the rows are simply written, and a trigger checks them at once.
   * Only if it finds a cycle is the graph loaded, to reject the rows to blame and then try again.
   */
  private async writeWithoutCycles(): Promise<void> {
    for (;;) {
      const cycle = await this.run.session.attempt(() => this.staged.write(), cycleIn);
      if (!cycle) return;
      const rejected = await this.rejectCycles();
      if (rejected === 0)
        throw new Problem('conflict', 'Other writes changed the graph meanwhile. Try again.');
    }
  }

  private async rejectCycles(): Promise<number> {
    let rejected = 0;
    for (const types of await this.readAcyclicGroups()) {
      const links = await this.readLinks(types);
      const faults: RowFault[] = [];
      for (const { seq, cycle } of breakCycles(links)) {
        // Only the rows that the report will list need their cycle spelt out.
        const isListed = faults.length < MAX_LISTED;
        const path = isListed ? `: ${describeCycle(await this.skusOf(cycle))}` : '';
        const remedy = 'If this type may loop, declare it with "acyclic": false';
        faults.push({ seq, column: 'target', detail: `would close a cycle${path}. ${remedy}` });
      }
      rejected += await this.staged.reject(faults);
    }
    return rejected;
  }

  /**
   * The sets of types whose edges together must form no cycle. A type without a group is a set of
   * its own, and one that has not been declared is acyclic.
   */
  private async readAcyclicGroups(): Promise<string[][]> {
    // The aggregates make this give a row even for a type that has not been declared.
    const groupName = sql`
      SELECT CASE WHEN coalesce(bool_and(acyclic), TRUE) THEN coalesce(min("group"), edge.type) END
      FROM "RelationshipType" WHERE type = edge.type`;
    const groups = await this.run.session.query<{ types: string[] }>(sql`
      SELECT array_agg(type) AS types FROM (
        SELECT type, (${groupName}) AS name
        FROM (SELECT type FROM ${this.staged.table} UNION SELECT type FROM "RelationshipType") edge
      ) grouped WHERE name IS NOT NULL GROUP BY name`);
    return groups.map(({ types }) => types);
  }

  /** The stored edges of these types, and those that the import would add. */
  private async readLinks(types: string[]): Promise<Link<number>[]> {
    const query = sql`
      SELECT "sourceId" AS source, "targetId" AS target, 0 AS seq FROM "Relationship"
      WHERE type = ANY (${types}::text[])
      UNION ALL
      SELECT "sourceId", "targetId", seq FROM ${this.staged.table}
      WHERE type = ANY (${types}::text[]) AND NOT "isStored"`;
    const links: Link<number>[] = [];
    for await (const batch of this.run.session.batches<Link<number>>(query, 10_000)) {
      links.push(...batch);
    }
    return links;
  }

  private async skusOf(ids: number[]): Promise<string[]> {
    const rows = await this.run.session.query<{ sku: string }>(sql`
      SELECT sku FROM unnest(${ids}::int[]) WITH ORDINALITY step (id, place)
      JOIN "Product" USING (id) ORDER BY place`);
    return rows.map(({ sku }) => sku);
  }
}
