import type { FuncKeywordDefinition } from 'ajv';
import { canonicalJson, type Json } from './json.js';
import { isMultipleOf } from './numbers.js';

type Keyword = FuncKeywordDefinition & { keyword: string };

function oneOf(values: Json[]): (value: Json) => boolean {
  const allowed = new Set(values.map(canonicalJson));
  return (value) => allowed.has(canonicalJson(value));
}

const brief = (value: unknown): string => JSON.stringify(value).replace(/(?<=^.{200}).+/su, '…');

/**
 * Replacements for Ajv's own, which throw on objects with a key such as `valueOf`, compare every pair of items, and
 * divide in binary.
 */
export const VALUE_KEYWORDS: Keyword[] = [
  {
    keyword: 'const',
    compile: (value: Json) => oneOf([value]),
    error: { message: ({ schema }) => `must be ${brief(schema)}` },
  },
  { keyword: 'enum', compile: oneOf, error: { message: ({ schema }) => `must be one of ${brief(schema)}` } },
  {
    keyword: 'uniqueItems',
    type: 'array',
    validate: (unique: boolean, items: Json[]) => !unique || new Set(items.map(canonicalJson)).size === items.length,
    error: { message: 'must not repeat an item' },
  },
  {
    keyword: 'multipleOf',
    type: 'number',
    validate: (step: number, value: number) => isMultipleOf(value, step),
    error: { message: ({ schema }) => `must be a multiple of ${brief(schema)}` },
  },
];
