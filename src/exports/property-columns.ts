import { isJsonObject, type Json, type JsonObject } from '../json/json.js';
import {
  escapeText,
  isBarcodeColumn,
  isMangledCode,
  isSkuColumn,
  type Cell,
} from '../formats/cell.js';
import { ColumnProfile } from '../formats/column-profile.js';

const MAX_PATHS = 10_000;
const MAX_COLUMNS = 1000;

type CellType = 'text' | 'number' | 'boolean' | 'json';

interface PathUse {
  counts: Record<CellType, number>;
  /** Of the texts alone: an import must be sure to take them for text. */
  texts: ColumnProfile;
}

/** Whether a key can be a step of a dotted header. */
const isPlainKey = (key: string): boolean =>
  key !== '' && key.length <= 200 && key === key.trim() && !/[.\p{Cc}]/u.test(key);

function cellTypeOf(value: Json): CellType | undefined {
  if (typeof value === 'string')
    return /\S/.test(value) && !isMangledCode(value) ? 'text' : undefined;
  if (typeof value === 'number') return 'number';
  if (typeof value === 'boolean') return 'boolean';
  return Array.isArray(value) ? 'json' : undefined;
}

/** The types that an import would give back for this column. */
function inferableTypes(header: string, texts: ColumnProfile): CellType[] {
  if (isBarcodeColumn(header) || isSkuColumn(header)) return ['text'];
  const others: CellType[] = ['number', 'boolean', 'json'];
  return texts.kind === 'text' ? ['text', ...others] : others;
}

/**
 * Calls `take` for each value that a header can name, and returns the object without the values
 * that it took.
 */
function extract(
  object: JsonObject,
  prefix: string,
  take: (header: string, value: Json) => boolean,
): JsonObject {
  const rest: JsonObject = {};
  for (const [key, value] of Object.entries(object)) {
    if (!isPlainKey(key)) rest[key] = value;
    else if (isJsonObject(value) && Object.keys(value).length > 0) {
      const inner = extract(value, `${prefix}.${key}`, take);
      if (Object.keys(inner).length > 0) rest[key] = inner;
    } else if (!take(`${prefix}.${key}`, value)) rest[key] = value;
  }
  return rest;
}

/**
 * Which paths get a column. Each column has the one type that an import will infer for it; a value
 * of another type stays in the row's `properties` cell.
 */
export class PropertyColumns {
  private readonly uses = new Map<string, PathUse>();
  private columns = new Map<string, { index: number; type: CellType }>();

  survey(properties: JsonObject): void {
    extract(properties, 'properties', (header, value) => {
      const type = cellTypeOf(value);
      if (type && !this.uses.has(header) && this.uses.size < MAX_PATHS) {
        this.uses.set(header, {
          counts: { text: 0, number: 0, boolean: 0, json: 0 },
          texts: new ColumnProfile(),
        });
      }
      const use = this.uses.get(header);
      if (use && type) use.counts[type]++;
      if (use && type === 'text') use.texts.add(value as string, 0);
      // The sample is for an import's messages. One for each path could fill the memory.
      if (use?.texts.firstText) use.texts.firstText.text = '';
      return true;
    });
  }

  /** Ends the survey, and gives the headers. */
  choose(): string[] {
    const candidates = [...this.uses].flatMap(([header, { counts, texts }]) => {
      const types = inferableTypes(header, texts);
      const type = types.reduce((a, b) => (counts[b] > counts[a] ? b : a));
      return counts[type] > 0 ? [{ header, type, count: counts[type] }] : [];
    });
    const chosen = candidates
      .sort((a, b) => b.count - a.count)
      .slice(0, MAX_COLUMNS)
      .sort((a, b) => (a.header < b.header ? -1 : 1));
    this.columns = new Map(chosen.map(({ header, type }, index) => [header, { index, type }]));
    return [...this.columns.keys()];
  }

  /** A cell for each column, and then the `properties` cell. */
  cellsOf(properties: Json): Cell[] {
    const cells = Array<Cell>(this.columns.size).fill('');
    if (!isJsonObject(properties)) return [...cells, JSON.stringify(properties)];
    const rest = extract(properties, 'properties', (header, value) => {
      const column = this.columns.get(header);
      if (!column || column.type !== cellTypeOf(value)) return false;
      cells[column.index] = toCell(value);
      return true;
    });
    const isSpent = Object.keys(rest).length === 0 && Object.keys(properties).length > 0;
    return [...cells, isSpent ? '' : JSON.stringify(rest)];
  }
}

export function toCell(value: Json | undefined): Cell {
  if (value === null || value === undefined) return '';
  if (typeof value === 'string') return escapeText(value);
  return typeof value === 'object' ? JSON.stringify(value) : value;
}
