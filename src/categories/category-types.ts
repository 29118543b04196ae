import { compile } from 'json-schema-to-typescript';
import type { Schema } from './compile-schema.js';
import { isJsonObject, type JsonObject } from '../json/json.js';
import { withoutKeywords } from '../json/schema-dialect.js';
import { escapeControls } from '../json/text.js';
import { messageOf } from '../problem.js';
import { wordsOf } from '../formats/cell.js';
import type { Category } from './category.dto.js';
import { lineageOf } from './lineage.js';

const OPEN = 'Record<string, unknown>';

/**
 * A TypeScript module with a type for the `properties` of each category that a schema binds, and a
 * map of them all.
 */
export async function categoryTypes(categories: readonly Category[]): Promise<string> {
  const byCode = new Map(categories.map((category) => [category.code, category]));
  const bindersOf = (code: string): Category[] =>
    lineageOf(code, byCode).filter(({ schema }) => schema !== null);
  const isBound = ({ code }: Category): boolean => bindersOf(code).length > 0;
  const names = new Map<string | null, string>();
  const taken = new Set(['Category']);
  for (const { code } of categories.filter(isBound)) {
    const words = wordsOf(code.normalize('NFKD').replace(/[^ -~]/g, '')).map(
      (word) => word.charAt(0).toUpperCase() + word.slice(1),
    );
    const base = words.join('').replace(/^(?![A-Z])/, 'Category');
    let name = base;
    for (let n = 2; taken.has(name); n++) name = `${base}${n}`;
    names.set(code, name);
    taken.add(name);
  }

  const parts = ['// Made by `shelfmark types`. Run it again when a schema changes.'];
  for (const { code, parent, schema } of categories.filter(isBound)) {
    const name = names.get(code);
    // Types must not refer to each other in a circle, so one on a stored loop names the schemas.
    const isOnLoop = lineageOf(code, byCode)[0]?.parent === code;
    const parentType = names.has(parent) ? [`${names.get(parent)}Properties`] : [];
    const ownType = schema === null ? [] : [`${name}Schema.Own`];
    const types = isOnLoop
      ? bindersOf(code).map((binder) => `${names.get(binder.code)}Schema.Own`)
      : [...parentType, ...ownType];
    // A namespace for each, so that the $defs of two schemas cannot clash.
    if (schema !== null) {
      const declarations = await declare(code, schema);
      const indented = declarations.trimEnd().replace(/^(?=.)/gm, '  ');
      parts.push(`export declare namespace ${name}Schema {\n${indented}\n}`);
    }
    parts.push(`export type ${name}Properties = ${types.join(' & ')};`);
  }
  const members = categories.map(
    ({ code }) =>
      `  ${JSON.stringify(code)}: ${names.has(code) ? `${names.get(code)}Properties` : OPEN};\n`,
  );
  return [...parts, `export interface CategoryProperties {\n${members.join('')}}`].join('\n\n');
}

async function declare(code: string, schema: Schema): Promise<string> {
  if (!isJsonObject(schema)) return `export type Own = ${schema ? OPEN : 'never'};`;
  // The library would take `id` for `$id`, and copy `tsType` into the output as code.
  const copy = JSON.parse(JSON.stringify(withoutKeywords(schema, ['id'])), (key, value: unknown) =>
    key === 'tsType' && typeof value === 'string' ? undefined : value,
  ) as JsonObject;
  try {
    return await compile({ type: 'object', ...copy, title: 'Own' }, 'Own', {
      bannerComment: '',
      $refOptions: { resolve: { external: false, file: false, http: false } },
    });
  } catch (error) {
    const warning = `The schema of "${code}" has no TypeScript form, so its type is left open`;
    console.warn(escapeControls(`${warning}: ${messageOf(error)}`));
    return `export type Own = ${OPEN};`;
  }
}
