import {
  isJsonObject,
  member,
  valueAt,
  type Json,
  type JsonObject,
  type Path,
} from '../../json/json.js';
import type { ValueType } from '../../formats/column-types.js';

/** Where a column's values are in one stored product. */
export interface StoredValue {
  /** As the product spells it. */
  path: Path;
  /** Undefined where it has only the objects on the way there. */
  value: Json | undefined;
}

const folded = (key: string): string => key.toLowerCase().replace(/\s+/g, ' ');

/** Finds a product's values by paths that may be spelt in another letter case. */
export class PropertyFinder {
  private readonly keysByLowerCase = new Map<JsonObject, Map<string, string>>();

  constructor(private readonly properties: JsonObject) {}

  /**
   * An `alternative` that the product has comes before `path`. Undefined if it has no part of
   * either.
   */
  find(path: Path, alternatives: readonly Path[] = []): StoredValue | undefined {
    for (const alternative of alternatives) {
      const value = valueAt(this.properties, alternative);
      if (value !== undefined) return { path: alternative, value };
    }
    const spelt: string[] = [];
    let value: Json | undefined = this.properties;
    for (const key of path) {
      const storedKey: string | undefined = isJsonObject(value)
        ? this.keyIn(value, key)
        : undefined;
      if (storedKey === undefined && spelt.length === 0) return undefined;
      spelt.push(storedKey ?? key);
      value = isJsonObject(value) && storedKey !== undefined ? member(value, storedKey) : undefined;
    }
    return { path: spelt, value };
  }

  private keyIn(object: JsonObject, key: string): string | undefined {
    if (Object.hasOwn(object, key)) return key;
    let keys = this.keysByLowerCase.get(object);
    if (!keys) {
      keys = new Map(Object.keys(object).map((stored) => [folded(stored), stored]));
      this.keysByLowerCase.set(object, keys);
    }
    return keys.get(folded(key));
  }
}

/** Text that a column of numbers or booleans would not have left as text. `1.200` it might have. */
const SPELLS_A_VALUE = /^(-?(0|[1-9]\d{0,14})(\.\d{1,2}|\.\d{4,})?|true|false)$/i;

/**
 * The type that keeps a value as it is. Undefined for a text such as `N/A`, which any type keeps.
 */
export function typeOfValue(value: Json | undefined): ValueType | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === 'string') return SPELLS_A_VALUE.test(value) ? 'text' : undefined;
  if (typeof value === 'object') return 'json';
  return typeof value === 'number' ? 'number' : 'boolean';
}

/** What the products of one category hold for one column. */
export class StoredValues {
  /** The spelling of the first product that has the path. */
  path: Path | undefined;
  private readonly types = new Set<ValueType>();
  private typedCount = 0;
  private wordCount = 0;

  add({ path, value }: StoredValue): void {
    this.path ??= path;
    const type = typeOfValue(value);
    if (type) {
      this.types.add(type);
      this.typedCount++;
    } else if (typeof value === 'string') {
      this.wordCount++;
    }
  }

  /**
   * The one type that is stored. A few words among numbers do not make it two: they are the odd
   * cells that an earlier import kept, and must not turn the next import's numbers into text.
   */
  get type(): ValueType | undefined {
    const [type, other] = this.types;
    if (other) return undefined;
    if (!type) return this.wordCount > 0 ? 'text' : undefined;
    if (type === 'text' || this.wordCount === 0) return type;
    return type !== 'json' && this.typedCount > this.wordCount ? type : undefined;
  }
}
