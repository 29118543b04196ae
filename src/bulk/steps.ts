import { Prisma } from '../database/generated/client.js';
import { inexactDigits } from '../json/exact-json.js';
import {
  canonicalJson,
  isJsonObject,
  pointerTo,
  valueAt,
  type Json,
  type JsonObject,
  type Path,
} from '../json/json.js';
import { numberFault } from '../json/numbers.js';
import { LIMITS } from '../limits.js';
import { invalid, Problem } from '../problem.js';
import type { ProductPatch } from '../products/patches/product-patch.js';
import { converterTo, misfit, type ValueChange } from './conversions.js';
import type { Step } from './steps.schema.js';

/** With enough digits that a product of two doubles, plus a third, is exact. */
const Decimal = Prisma.Decimal.clone({ precision: 1000, rounding: Prisma.Decimal.ROUND_HALF_UP });

/** Changes a product's properties in place. They have `value` at the step's path. */
type Edit = (properties: Json, value: Json) => void;

/** The patch remembers the units that it has met, so each run over the products needs its own. */
export function fromSteps(steps: readonly Step[]): ProductPatch {
  const edits = steps.map((step, index) => ({
    path: step.path,
    edit: toEdit(step, pointerTo('/steps', index)),
  }));
  return (product) => {
    const { properties = null } = product;
    for (const { path, edit } of edits) {
      const value = valueAt(properties, path);
      if (value !== undefined) edit(properties, value);
    }
    return product;
  };
}

function toEdit(step: Step, at: string): Edit {
  const { path, multiply, add, round, convert, moveTo, replace } = step;
  const kinds = [multiply ?? add ?? round, convert, moveTo, replace, step.remove];
  if (kinds.filter((kind) => kind !== undefined).length !== 1)
    throw invalid(
      at,
      'must do one thing: arithmetic (multiply, add, round), convert, moveTo, replace or remove',
    );
  checkPath(path, pointerTo(at, 'path'));
  if (step.remove) return (properties) => remove(properties, path);
  if (moveTo) {
    checkPath(moveTo, pointerTo(at, 'moveTo'));
    return (properties, value) => move(properties, value, path, moveTo);
  }

  let change: ValueChange;
  if (convert) change = converterTo(convert);
  else if (replace) change = replacing(new Map(Object.entries(replace)));
  else change = calculating(step);
  const pointer = pointerOf(path);
  return (properties, value) => put(properties, path, change(value, pointer));
}

function checkPath(path: Path, at: string): void {
  if (path.length === 0) throw invalid(at, 'must name a key of properties, such as ["price"]');
  if (path.includes('__proto__')) throw invalid(at, 'names a key that JavaScript treats specially');
}

const pointerOf = (path: Path): string => pointerTo('/properties', ...path);

function calculating({ multiply = 1, add = 0, round }: Step): ValueChange {
  return (value, pointer) => {
    const number = typeof value === 'number' ? value : inexactDigits(value);
    if (number === undefined)
      throw misfit(pointer, value, 'is not a number; convert it first, or leave it out by "where"');
    const exact = new Decimal(number).times(multiply).plus(add);
    const result = round === undefined ? exact : exact.toDecimalPlaces(round);
    if (numberFault(result.toString()))
      throw misfit(pointer, value, 'would become a number that a double cannot hold');
    return result.toNumber();
  };
}

function replacing(replacements: ReadonlyMap<string, string>): ValueChange {
  return (value, pointer) => {
    // A long text put into each place of a long list would fill the memory before it is checked.
    let insertedChars = 0;
    const replaced = (item: Json): Json => {
      if (Array.isArray(item)) return item.map(replaced);
      const replacement = typeof item === 'string' ? replacements.get(item) : undefined;
      insertedChars += replacement?.length ?? 0;
      return replacement ?? item;
    };
    const result = replaced(value);
    if (insertedChars > LIMITS.documentBytes)
      throw new Problem('too_large', `${pointer} would be over the limit of 2 MiB.`);
    return result;
  };
}

/** Never overwrites another value, which a rename would lose unseen. */
function move(properties: Json, value: Json, from: Path, to: Path): void {
  remove(properties, from);
  const present = valueAt(properties, to);
  const isFree = present === undefined || (isJsonObject(present) && isEmpty(present));
  if (!isFree && canonicalJson(present) !== canonicalJson(value))
    throw misfit(
      pointerOf(to),
      present,
      `would be overwritten by ${pointerOf(from)}; remove it first`,
    );
  put(properties, to, value);
}

const isEmpty = (object: JsonObject): boolean => Object.keys(object).length === 0;

function remove(properties: Json, path: Path): void {
  const holder = valueAt(properties, path.slice(0, -1));
  const key = path.at(-1)!;
  if (Array.isArray(holder)) holder.splice(Number(key), 1);
  else if (isJsonObject(holder)) delete holder[key];
}

/** Makes the objects on the way. An array takes a value only in a place that it has. */
function put(properties: Json, path: Path, value: Json): void {
  const holderPath = path.slice(0, -1);
  const key = path.at(-1)!;
  const holder = valueAt(properties, holderPath);
  if (holder === undefined) {
    put(properties, holderPath, { [key]: value });
  } else if (isJsonObject(holder)) {
    holder[key] = value;
  } else if (Array.isArray(holder) && valueAt(holder, [key]) !== undefined) {
    holder.splice(Number(key), 1, value);
  } else {
    throw misfit(
      pointerOf(holderPath),
      holder,
      `cannot take the key "${key}"; choose another path`,
    );
  }
}
