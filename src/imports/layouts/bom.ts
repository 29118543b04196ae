import { createHash } from 'node:crypto';
import type { SheetRow } from '../../formats/sheet.js';
import { Problem } from '../../problem.js';
import { rejection, type Entry } from '../drafts/drafts.js';
import type { TableRecords } from '../tables/table-records.js';
import { columnLike, type Layout } from './layout.js';

const LEVELS = [
  ...['level', 'bom level', 'lvl', 'lev', 'indent', 'indent level', 'explosion level', 'depth'],
  ...['stufe', 'ebene', 'niveau', 'nivel', 'nível', 'livello', 'レベル', '階層', '层级', '層級'],
];
const QUANTITIES = [
  ...['qty', 'quantity', 'qty per', 'quantity per', 'bom quantity', 'bom qty'],
  ...['component quantity', 'menge', 'anzahl', 'quantité', 'qté', 'cantidad', 'quantidade'],
  ...['quantità', '数量', '員数', '用量'],
];
const LEVEL = new RegExp(`^(${LEVELS.join('|')})$`);
const QUANTITY = new RegExp(`^(${QUANTITIES.join('|')})$`);

/** An indented bill of materials: a row is a part of the nearest one above it at a lower level. */
export const BOM: Layout = {
  format: 'bom',
  recognises: (count) => count(...LEVELS) > 0 && count(...QUANTITIES) > 0,
  // Its two columns are common in other tables too, where they must stay properties.
  needsOption: true,
  claims: new RegExp(`${LEVEL.source}|${QUANTITY.source}`),
  read: readBom,
};

/** A row whose parts may still follow. */
interface Assembly {
  /** Undefined if its row was rejected. */
  sku: string | undefined;
  level: number;
  row: number;
  parts: Map<string, { row: number; quantity: number }>;
}

/** `2`, SAP's `..2`, or an outline's `1.3.1`, which has as many levels as numbers. */
function levelOf(text: string, isOutline: boolean): number | undefined {
  if (isOutline) return /^\d+(\.\d+)*\.?$/.test(text) ? text.match(/\d+/g)?.length : undefined;
  const [, number] = /^[.\s>_-]*(\d{1,3})$/.exec(text) ?? [];
  return number === undefined ? undefined : Number(number);
}

/**
 * A part that is used in several places stands in the file several times, each time with all its
 * own parts. It becomes one product, from its first row. Its edges are given once too, so every
 * later listing of its parts must agree with the first. A part that one listing has twice adds up.
 */
class Explosion {
  private readonly open: Assembly[] = [];
  private readonly listings = new Map<string, { row: number; digest: string }>();

  /** Ends the assemblies at this level and below, and gives their edges. */
  closeTo(level: number): Entry[] {
    const entries: Entry[] = [];
    while ((this.open.at(-1)?.level ?? -1) >= level)
      entries.push(...this.edgesOf(this.open.pop()!));
    return entries;
  }

  get level(): number | undefined {
    return this.open.at(-1)?.level;
  }

  begin(level: number, row: number): Assembly {
    const assembly: Assembly = { sku: undefined, level, row, parts: new Map() };
    this.open.push(assembly);
    return assembly;
  }

  /** Makes the latest row a part of the one above it. */
  addPart(sku: string, row: number, quantity: number): void {
    const parts = this.open.at(-2)?.parts;
    const earlier = parts?.get(sku) ?? { row, quantity: 0 };
    // Fifteen digits drop what binary fractions add to a sum such as 0.1 + 0.2.
    parts?.set(sku, {
      ...earlier,
      quantity: Number((earlier.quantity + quantity).toPrecision(15)),
    });
  }

  private edgesOf({ sku: source, row, parts }: Assembly): Entry[] {
    if (source === undefined || parts.size === 0) return [];
    const listing = [...parts].map(([sku, { quantity }]) => JSON.stringify([sku, quantity])).sort();
    const digest = createHash('sha1').update(listing.join()).digest('base64');
    const first = this.listings.get(source);
    if (first?.digest === digest) return [];
    if (first) {
      const detail = `gives "${source}" other parts or quantities than row ${first.row}`;
      return [rejection(row, null, `${detail}. Make them agree`)];
    }
    this.listings.set(source, { row, digest });
    return [...parts].map(([target, { row, quantity }]) => ({
      kind: 'relationships',
      row,
      draft: { source, type: 'CONTAINS', target, properties: { quantity }, isUncounted: true },
    }));
  }
}

async function* readBom(records: TableRecords): AsyncGenerator<Entry[]> {
  const { table, cells } = records;
  const at = {
    level: columnLike(table.headers, LEVEL),
    quantity: columnLike(table.headers, QUANTITY),
  };
  if (at.level < 0)
    throw new Problem('invalid', 'A bill of materials needs a column called "level". Add one.');
  // `2.0` is 2, both where a program writes all numbers so and at the top of an outline.
  const levelText = (row: SheetRow): string =>
    (cells.peek(row, at.level) ?? '').replace(/(?<=\d)\.0+$/, '');
  const isOutline = table.firstRows.some((row) => /\d\.\d/.test(levelText(row)));
  const explosion = new Explosion();
  const known = new Set<string>();

  const quantityOf = (row: SheetRow): number => {
    const quantity = cells.value(row, at.quantity, 'number') ?? 1;
    if (typeof quantity === 'number') return quantity;
    throw cells.fault(at.quantity, 'must be a number; put its unit into a column of its own');
  };

  for await (const rows of table.rows()) {
    const edges: Entry[] = [];
    const products = await records.readAll(rows, (row, read) => {
      const level = levelOf(levelText(row), isOutline);
      if (level === undefined)
        throw cells.fault(at.level, 'must be a level such as 2, ..2 or 1.3.1');
      edges.push(...explosion.closeTo(level));
      const above = explosion.level ?? level;
      const assembly = explosion.begin(level, row.number);
      if (level > above + 1)
        throw cells.fault(
          at.level,
          `is ${level}, below a row of level ${above}; add the row between`,
        );

      table.check(row);
      const { draft, entries } = read();
      explosion.addPart(draft.sku, row.number, quantityOf(row));
      assembly.sku = draft.sku;
      if (known.has(draft.sku)) return [];
      known.add(draft.sku);
      return entries;
    });
    yield [...products, ...edges];
  }
  yield explosion.closeTo(0);
}
