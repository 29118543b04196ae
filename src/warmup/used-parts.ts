import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { sql } from '../database/sql.js';
import { CacheParts, cachePartSchema, type CachePart } from '../search/cache-parts.js';

/** A part that stays in use is noted again after this long. */
const REFRESH_MS = 3600_000;
const KEPT_DAYS = 7;
const MAX_COLUMNS = 64;
const MAX_INDEXES = 8;
const MAX_ROWS = 200;

/** The list of what searches have used, which all servers of a database share. */
@Injectable()
export class UsedParts {
  /** By id, the use that this server has noted last. */
  private noted = new Map<string, number>();

  constructor(
    private readonly database: Database,
    private readonly parts: CacheParts,
  ) {}

  /** The most recently used first. A part that another release has written may be left out. */
  async read(): Promise<CachePart[]> {
    const rows = await this.database.prisma.cachePart.findMany({ orderBy: { usedAt: 'desc' } });
    const parts = rows.flatMap(({ part }) => cachePartSchema.safeParse(part).data ?? []);
    return [
      ...parts.filter(({ column }) => column).slice(0, MAX_COLUMNS),
      ...parts.filter(({ column }) => !column).slice(0, MAX_INDEXES),
    ];
  }

  /** Notes the parts whose use is over `refreshMs` later than noted. Mostly there are none. */
  async save(refreshMs = REFRESH_MS): Promise<void> {
    const inUse = new Map(this.parts.inUse().map((use) => [idOf(use.part), use]));
    this.noted = new Map([...this.noted].filter(([id]) => inUse.has(id)));
    const due = [...inUse].filter(
      ([id, { lastUsed }]) => lastUsed - (this.noted.get(id) ?? -Infinity) > refreshMs,
    );
    if (due.length === 0) return;

    const now = performance.now();
    const rows = due.map(([id, { part, lastUsed }]) => ({ id, part, idleMs: now - lastUsed }));
    // The order keeps two servers from waiting for each other's rows.
    await this.database.direct.execute(sql`
      INSERT INTO "CachePart" (id, part, "usedAt")
      SELECT id, part, now() - "idleMs" * interval '1 ms'
      FROM json_to_recordset(${JSON.stringify(rows)}::json) used (id text, part jsonb, "idleMs" float8)
      ORDER BY id
      ON CONFLICT (id) DO UPDATE SET "usedAt" = greatest("CachePart"."usedAt", excluded."usedAt")`);
    await this.database.direct.execute(sql`
      DELETE FROM "CachePart"
      WHERE "usedAt" < now() - ${KEPT_DAYS}::int * interval '1 day'
        OR id IN (SELECT id FROM "CachePart" ORDER BY "usedAt" DESC OFFSET ${MAX_ROWS}::int)`);
    for (const [id, { lastUsed }] of due) this.noted.set(id, lastUsed);
  }
}

const idOf = (part: CachePart): string =>
  createHash('sha256').update(JSON.stringify(part)).digest('base64url');
