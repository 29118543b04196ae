import type { Json, JsonObject, Path, PathInUse, Scalar } from '../api/types.js';
import {
  isObject,
  isScalar,
  leavesOf,
  member,
  pathOfPointer,
  pointerOf,
  valueAt,
} from '../common/json.js';
import { byImportance, isBookkeeping } from '../common/property-kinds.js';
import { labelOf } from '../common/wording.js';

export type Kind = 'text' | 'number' | 'boolean' | 'list' | 'json';

/** One property in the form. */
export interface Field {
  path: Path;
  label: string;
  kind: Kind;
  /** The only values that the schema allows. */
  options?: Scalar[];
  hint?: string;
  /** Whether a schema requires or recommends it. */
  isWanted?: boolean;
}

/** By the names of types in JSON Schema and in `/properties`. */
const KINDS: Record<string, Kind> = {
  string: 'text',
  number: 'number',
  integer: 'number',
  boolean: 'boolean',
  array: 'list',
  object: 'json',
};

/** A path that at least this share of a category's products has is offered to the others. */
const USUAL_SHARE = 0.4;

const listIn = (value: Json | undefined): Json[] => (Array.isArray(value) ? value : []);
const textIn = (value: Json | undefined): string | undefined =>
  typeof value === 'string' ? value : undefined;

function kindOfValue(value: Json): Kind {
  if (Array.isArray(value))
    return value.every((element) => typeof element === 'string') ? 'list' : 'json';
  return KINDS[typeof value] ?? 'json';
}

export function kindInUse({ types }: PathInUse): Kind {
  const [commonest = ''] = Object.entries(types).sort(([, a], [, b]) => b - a)[0] ?? [];
  return KINDS[commonest] ?? 'text';
}

function kindInSchema(schema: Json): Kind | undefined {
  const type = [member(schema, 'type')].flat().find((name) => name !== 'null');
  const holdsOtherThanText =
    type === 'array' && (valueAt(schema, ['items', 'type']) ?? 'string') !== 'string';
  return holdsOtherThanText ? 'json' : KINDS[textIn(type) ?? ''];
}

type Described = Partial<Field> & { path: Path };

/** For the first product of a catalog or a category, which has no others to go by. */
const FIRST_FIELD: Described = { path: ['price'], kind: 'number' };

function describedBy(schema: Json | undefined, above: Path = []): Described[] {
  const properties = member(schema, 'properties');
  const described = Object.entries(isObject(properties) ? properties : {}).flatMap(
    ([key, inner]): Described[] => {
      const path = [...above, key];
      if (member(inner, 'properties')) return describedBy(inner, path);
      const options = listIn(member(inner, 'enum')).filter(isScalar);
      const label = textIn(member(inner, 'title'));
      const hint = textIn(member(inner, 'description'));
      return [
        {
          path,
          label,
          hint,
          kind: kindInSchema(inner),
          options: options.length > 0 ? options : undefined,
        },
      ];
    },
  );
  const required = listIn(member(schema, 'required')).map((key) => [...above, textIn(key) ?? '']);
  const recommended = listIn(member(schema, 'x-recommended'))
    .map((pointer) => pathOfPointer(textIn(pointer) ?? ''))
    .filter((path) => path[0] === 'properties' && path.length > 1)
    .map((path) => path.slice(1));
  return [...described, ...[...required, ...recommended].map((path) => ({ path, isWanted: true }))];
}

/**
 * The form's fields: what is usual in the category, what its schemas describe, and what the
 * product holds. Each of these knows better than the one before what kind a field is.
 */
export function fieldsOf(
  properties: JsonObject,
  schemas: (Json | undefined)[],
  inUse: PathInUse[],
): Field[] {
  const commonest = inUse[0]?.count ?? 0;
  const usual = inUse.filter(
    ({ path, count }) => count >= USUAL_SHARE * commonest && !isBookkeeping(path),
  );
  const held = leavesOf(properties);
  const sources: Described[] = [
    ...(inUse.length === 0 ? [FIRST_FIELD] : []),
    ...usual.map(({ path }) => ({ path })),
    ...schemas.flatMap((schema) => describedBy(schema)),
    ...held.map(([path, value]) => ({
      path,
      kind: value === null ? undefined : kindOfValue(value),
    })),
  ];

  const kinds = new Map(inUse.map((entry) => [pointerOf(entry.path), kindInUse(entry)]));
  const fields = new Map<string, Field>();
  for (const { path, label, kind, options, hint, isWanted } of sources) {
    const known = fields.get(pointerOf(path));
    fields.set(pointerOf(path), {
      path,
      label: label ?? known?.label ?? labelOf(path),
      kind: kind ?? known?.kind ?? kinds.get(pointerOf(path)) ?? 'text',
      options: options ?? known?.options,
      hint: hint ?? known?.hint,
      isWanted: isWanted ?? known?.isWanted,
    });
  }

  // A field above or below another's value would overwrite it.
  const heldPointers = held
    .filter(([, value]) => !isObject(value))
    .map(([path]) => pointerOf(path));
  const pointers = [...fields.keys()];
  const overlaps = (pointer: string): boolean =>
    !heldPointers.includes(pointer) &&
    (heldPointers.some((other) => pointer.startsWith(`${other}/`)) ||
      pointers.some((other) => other.startsWith(`${pointer}/`)));
  return [...fields]
    .filter(([pointer, { path }]) => path[0] !== 'translations' && !overlaps(pointer))
    .map(([, field]) => field)
    .sort((a, b) => byImportance(a.path, b.path));
}
