import type { FuncKeywordDefinition, MacroKeywordDefinition } from 'ajv';
import { canonicalJson, type Json } from './json.js';
import { isMultipleOf } from './numbers.js';

type Keyword = FuncKeywordDefinition & { keyword: string };

function oneOf(values: Json[]): (value: Json) => boolean {
  const allowed = new Set(values.map(canonicalJson));
  return (value) => allowed.has(canonicalJson(value));
}

const brief = (value: unknown): string => JSON.stringify(value).replace(/(?<=^.{200}).+/su, '…');

/**
 * Replacements for Ajv's own, which throw on objects with a key such as `valueOf`, compare every
 * pair of items, and divide in binary.
 */
export const VALUE_KEYWORDS: Keyword[] = [
  {
    keyword: 'const',
    compile: (value: Json) => oneOf([value]),
    error: { message: ({ schema }) => `must be ${brief(schema)}` },
  },
  {
    keyword: 'enum',
    compile: oneOf,
    error: { message: ({ schema }) => `must be one of ${brief(schema)}` },
  },
  {
    keyword: 'uniqueItems',
    type: 'array',
    validate: (unique: boolean, items: Json[]) =>
      !unique || new Set(items.map(canonicalJson)).size === items.length,
    error: { message: 'must not repeat an item' },
  },
  {
    keyword: 'multipleOf',
    type: 'number',
    validate: (step: number, value: number) => isMultipleOf(value, step),
    error: { message: ({ schema }) => `must be a multiple of ${brief(schema)}` },
  },
];

/**
 * Ajv gets many uses of `$dynamicRef` wrong. Where its anchor is defined at most once it is a plain
 * `$ref`; where it is defined more often, the schema is refused.
 */
export function staticDynamicRef(schema: Json, dialect: string): MacroKeywordDefinition {
  const text = JSON.stringify(schema);
  return {
    keyword: '$dynamicRef',
    macro(reference: string) {
      const anchors =
        text.split(`"$dynamicAnchor":${JSON.stringify(reference.split('#')[1] ?? '')}`).length - 1;
      if (anchors > 1)
        throw new Error(
          `"${reference}" has several $dynamicAnchors, which is not supported; use $ref`,
        );
      return { $ref: anchors === 0 && reference === '#meta' ? dialect : reference };
    },
  };
}
