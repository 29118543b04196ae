import { Injectable, Logger } from '@nestjs/common';
import { Database } from '../database/database.js';
import { SharedRead } from '../database/shared-read.js';
import { sql } from '../database/sql.js';
import { parseJson } from '../json/parse-json.js';
import { messageOf, notFound, Problem } from '../problem.js';
import { leavesOf, mapLeaves, onField, type Filter } from '../query/filter/filter.js';
import { parseWhere } from '../query/filter/parse-where.js';
import { localeChain } from '../query/seen-view.js';
import { resolveFilters, type ResolvedFilter } from '../query/sql/resolve-filter.js';
import { storefrontView } from '../query/storefront-view.js';
import { STORED_VIEW, type View } from '../query/view.js';
import { parseWith } from '../validation/parse-with.js';
import { storefrontSchema, type Storefront } from './storefront.schema.js';

/** A stored storefront, parsed. */
export interface Definition {
  storefront: Storefront;
  /** The row as JSON, which tells whether it has changed. */
  text: string;
  filters: Filter[];
  /** Kept unless `where` refers to trees, schemas or relationships, which may change. */
  views?: Views;
}

/** A storefront's view for each of its locales, in their order, or else just one. */
export type Views = [View, ...View[]];

/**
 * The storefronts as they are stored right now. Every request reads its own anew, so a change holds
 * at once on every server. Requests that arrive together share one statement, and so all strangers
 * together hold at most one connection for this.
 */
@Injectable()
export class Definitions {
  private readonly parsed = new Map<string, Definition>();
  private readonly wanted = new Set<string>();
  private readonly texts = new SharedRead(() => this.readWanted());

  constructor(private readonly database: Database) {}

  async get(code: string): Promise<Definition> {
    this.wanted.add(code);
    const text = (await this.texts.get()).get(code);
    if (text === undefined) {
      this.parsed.delete(code);
      throw notFound('storefront', code);
    }
    const known = this.parsed.get(code);
    const definition = known?.text === text ? known : parseDefinition(code, text);
    this.parsed.set(code, definition);
    return definition;
  }

  async viewsOf(definition: Definition): Promise<Views> {
    if (definition.views) return definition.views;
    const { storefront, filters } = definition;
    const { code, attachments, synonyms } = storefront;
    // It is never shown, since each translation may hold hidden keys.
    const keys = storefront.properties.filter((key) => key !== 'translations');
    const rules = { code, where: await this.resolve(filters), keys, attachments, synonyms };
    const [first = [], ...others] = storefront.locales.map(localeChain);
    const views: Views = [
      storefrontView(rules, first),
      ...others.map((locales) => storefrontView(rules, locales)),
    ];
    const refersToOthers = filters
      .flatMap(leavesOf)
      .some(({ kind }) => kind === 'under' || kind === 'related' || kind === 'complete');
    if (!refersToOthers) definition.views = views;
    return views;
  }

  /** A walk from a product that is gone reaches nothing. An error would name it to shoppers. */
  private async resolve(filters: Filter[]): Promise<ResolvedFilter[]> {
    const resolved = new Map<Filter, ResolvedFilter | undefined>();
    for (const condition of filters.flatMap(leavesOf)) {
      try {
        const [one] = await resolveFilters(this.database.direct, STORED_VIEW, [condition], true);
        resolved.set(condition, one);
      } catch (error) {
        if (!(error instanceof Problem && error.code === 'not_found')) throw error;
      }
    }
    const nothing = onField('id', { op: 'in', values: [] });
    return filters.map((filter) => mapLeaves(filter, (leaf) => resolved.get(leaf) ?? nothing));
  }

  private async readWanted(): Promise<Map<string, string>> {
    const codes = [...this.wanted];
    this.wanted.clear();
    const rows = await this.database.prepared.query<{ code: string; text: string }>(sql`
      SELECT code, to_json(storefront)::text AS text FROM "Storefront" storefront
      WHERE code = ANY (${codes}::text[])`);
    return new Map(rows.map(({ code, text }) => [code, text]));
  }
}

/** Prisma Studio and SQL can store what the API would refuse. Such a storefront shows nothing. */
function parseDefinition(code: string, text: string): Definition {
  try {
    const storefront = parseWith(storefrontSchema, parseJson(text));
    return { storefront, text, filters: parseWhere(storefront.where) };
  } catch (error) {
    new Logger('Storefronts').warn(`${JSON.stringify(code)} is not valid: ${messageOf(error)}`);
    throw new Problem(
      'storefront_invalid',
      "This storefront's stored definition is not valid. The server's log says why.",
    );
  }
}
