import type { Json, JsonObject } from '../../json/json.js';
import { codeFault } from '../../json/text.js';
import { RowFault, type Members } from './drafts.js';

/** The value as its field holds it, or undefined where it does not fit that field. */
export type Fit<T> = (value: Json) => T | undefined;

export const fieldName = (key: string): string => key.trim().toLowerCase();

/**
 * One row or element. Fields are taken out of it by name, in any letter case, and the rest is left
 * for `properties`.
 */
export class SourceRecord {
  private readonly members: Members;
  private readonly names: string[];
  private readonly taken = new Set<number>();

  constructor(
    record: JsonObject,
    private readonly map: Record<string, string> = {},
    /** Properties that no field may take, whatever their names. */
    private nested: Members = [],
  ) {
    this.members = Object.entries(record);
    this.names = this.members.map(([key]) => fieldName(key));
  }

  has(field: string): boolean {
    return this.indexOf(field) >= 0;
  }

  take<T>(field: string, fit: Fit<T>): T | undefined {
    const index = this.indexOf(field);
    const [key, value] = this.members[index] ?? [];
    if (key === undefined || value === undefined) return undefined;
    let fitted: T | undefined;
    try {
      fitted = fit(value);
    } catch (error) {
      throw error instanceof RowFault ? new RowFault(key, error.message) : error;
    }
    if (fitted !== undefined) this.taken.add(index);
    return fitted;
  }

  /** The columns that are named as paths, such as `properties.color`. */
  takeNested(): Members {
    const { nested } = this;
    this.nested = [];
    return nested;
  }

  rest(): Members {
    return [...this.members.filter((_, index) => !this.taken.has(index)), ...this.nested];
  }

  private indexOf(field: string): number {
    const source = this.map[field] ?? field;
    const index = this.names.indexOf(fieldName(source));
    const exact = index < 0 ? index : this.members.findIndex(([key]) => key === source);
    const found = exact < 0 ? index : exact;
    // A column that `map` gives to another field no longer fills the field of its own name.
    const isGivenAway =
      found >= 0 &&
      !this.map[field] &&
      Object.values(this.map).some((other) => fieldName(other) === this.names[found]);
    return isGivenAway && field !== 'name' && field !== 'title' ? -1 : found;
  }
}

export const fitAnything: Fit<Json> = (value) => value;

/** Null for a blank. */
export const fitText: Fit<string | null> = (value) => {
  if (typeof value === 'number') return String(value);
  if (typeof value === 'string') return value.trim() === '' ? null : value;
  return value === null ? null : undefined;
};

export const fitCode: Fit<string | null> = (value) => {
  const text = fitText(value);
  return text && checkedCode(text);
};

export function checkedCode(text: string, column: string | null = null): string {
  const fault = codeFault(text.trim());
  if (fault) throw new RowFault(column, fault);
  return text.trim();
}
