import { isJsonObject, type Json, type JsonObject } from '../json/json.js';

/** A schema takes two levels for each of the data's, and must itself stay within the limits. */
const MAX_DEPTH = 14;
const MAX_SHAPES = 2000;

/** All the values that have been seen at one place. */
export class Shape {
  private count = 0;
  private objects = 0;
  private readonly types = new Set<string>();
  private readonly members = new Map<string, Shape>();
  private items: Shape | undefined;

  constructor(
    private readonly depth = 0,
    private readonly budget = { shapes: MAX_SHAPES },
  ) {}

  add(value: Json): void {
    this.count++;
    this.types.add(value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);
    if (Array.isArray(value)) for (const item of value) (this.items ??= this.child())?.add(item);
    if (!isJsonObject(value)) return;
    this.objects++;
    for (const [key, member] of Object.entries(value)) {
      const shape =
        this.members.get(key) ??
        (key === '__proto__' || key.length > 200 ? undefined : this.child());
      if (shape) this.members.set(key, shape);
      shape?.add(member);
    }
  }

  /**
   * The budget only shrinks, so a place either has a shape from its first value on, or never gets
   * one.
   */
  private child(): Shape | undefined {
    return this.depth < MAX_DEPTH && this.budget.shapes-- > 0
      ? new Shape(this.depth + 1, this.budget)
      : undefined;
  }

  /** A schema that every value seen satisfies. */
  toSchema(): JsonObject {
    const [type = 'object', ...others] = [...this.types].sort();
    const members = [...this.members].sort(([a], [b]) => (a < b ? -1 : 1));
    const required = members
      .filter(([, shape]) => shape.count === this.objects)
      .map(([key]) => key);
    return {
      type: others.length > 0 ? [type, ...others] : type,
      ...(members.length > 0 && {
        properties: Object.fromEntries(members.map(([key, shape]) => [key, shape.toSchema()])),
      }),
      ...(required.length > 0 && { required }),
      ...(this.items && { items: this.items.toSchema() }),
    };
  }
}
