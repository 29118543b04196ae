import { sql, type SqlRunner } from '../../database/sql.js';
import {
  isJsonObject,
  keysOfPointer,
  member,
  valueAt,
  type Json,
  type JsonObject,
  type Path,
} from '../../json/json.js';
import type { CategoryDraft } from '../drafts/drafts.js';
import type { ValueType } from '../../formats/column-types.js';

const VALUE_TYPES: Record<string, ValueType> = {
  string: 'text',
  number: 'number',
  integer: 'number',
  boolean: 'boolean',
  array: 'json',
  object: 'json',
};
const MAX_PARTS = 1000;

/** What the categories' schemas, those of this import among them, say about the type at a path. */
export class SchemaTypes {
  private readonly categories = new Map<string, CategoryDraft>();

  static async load(runner: SqlRunner): Promise<SchemaTypes> {
    const types = new SchemaTypes();
    for (const category of await runner.query<CategoryDraft>(
      sql`SELECT code, parent, schema FROM "Category"`,
    ))
      types.update(category);
    return types;
  }

  update({ code, parent, schema }: CategoryDraft): void {
    const known = this.categories.get(code);
    this.categories.set(code, {
      code,
      parent: parent === undefined ? known?.parent : parent,
      schema: schema === undefined ? known?.schema : schema,
    });
  }

  /** Gives a function from a path to its type in the category, where the schemas leave just one. */
  inCategory(code: string | null): (path: Path) => ValueType | undefined {
    const lineage = new Set([this.categories.get(code ?? '')]);
    for (const category of lineage) lineage.add(this.categories.get(category?.parent ?? ''));
    const schemas = [...lineage].map((category) => category?.schema).filter(isJsonObject);
    return (path) => typeAt(schemas, path);
  }
}

function typeAt(roots: JsonObject[], path: Path): ValueType | undefined {
  for (const root of roots) {
    let schemas = withParts([root], root);
    for (const key of path) {
      const children = schemas.map(
        ({ properties, additionalProperties }) =>
          (isJsonObject(properties) ? member(properties, key) : undefined) ?? additionalProperties,
      );
      schemas = withParts(children, root);
    }
    for (const schema of schemas) {
      const alternatives = [schema.anyOf ?? schema.oneOf ?? []]
        .flat()
        .map((alternative) => withParts([alternative], root).flatMap(typesOf));
      const types = new Set(
        alternatives.length > 0 && alternatives.every((list) => list.length > 0)
          ? alternatives.flat()
          : typesOf(schema),
      );
      types.delete('null');
      const [type, ...others] = new Set([...types].map((name) => VALUE_TYPES[name]));
      if (type && others.length === 0) return type;
    }
  }
  return undefined;
}

/** The schemas, and all that they bring in by `allOf` and `$ref`. */
function withParts(schemas: (Json | undefined)[], root: JsonObject): JsonObject[] {
  const all = new Set(schemas.filter(isJsonObject));
  for (const { allOf, $ref } of all) {
    const referred =
      typeof $ref === 'string' && $ref.startsWith('#/')
        ? valueAt(root, keysOfPointer($ref.slice(1)))
        : undefined;
    for (const part of [allOf, referred].flat())
      if (isJsonObject(part) && all.size < MAX_PARTS) all.add(part);
  }
  return [...all];
}

function typesOf(schema: JsonObject): string[] {
  if (schema.type !== undefined)
    return [schema.type].flat().filter((name) => typeof name === 'string');
  const constants = schema.const === undefined ? [] : [schema.const];
  const values = Array.isArray(schema.enum) ? schema.enum : constants;
  return values.map((value) => (value === null ? 'null' : typeof value));
}
