import { Ajv2020, type ErrorObject, type Options, type ValidateFunction } from 'ajv/dist/2020.js';
import { LIMITS } from '../limits.js';
import { invalid, invalidFields, messageOf, Problem, type FieldError } from '../problem.js';
import { withinDeadline } from './deadline.js';
import {
  isJsonObject,
  nestsDeeperThan,
  pointerTo,
  type Json,
  type JsonObject,
} from '../json/json.js';
import { tooDeep } from '../json/parse-json.js';
import { FOREIGN_KEYWORDS, withoutKeywords } from '../json/schema-dialect.js';
import { staticDynamicRef, VALUE_KEYWORDS } from '../json/schema-keywords.js';
import { compilePattern } from '../json/schema-pattern.js';

export type Schema = JsonObject | boolean;

/** What a value gets wrong, with pointers relative to it. Run it `withinDeadline`. */
export type SchemaCheck = (value: Json) => FieldError[];

const DIALECT = 'https://json-schema.org/draft/2020-12/schema';
const COMPILE_DEADLINE_MS = 2000;

const OPTIONS: Options = {
  strict: false,
  logger: false,
  validateFormats: false,
  ownProperties: true,
};
let checkDialect: ValidateFunction | undefined;

/**
 * Compiles JSON Schema 2020-12. Nothing is ever fetched. Faults are reported below `pointer`.
 * With `isLegacy`, the keywords that Ajv adds to that standard count too, as in release 0.1.
 */
export function compileSchema(
  schema: Schema,
  pointer: string,
  { isLegacy = false } = {},
): SchemaCheck {
  if (nestsDeeperThan(schema, LIMITS.nesting)) throw tooDeep(pointer);
  if (
    isJsonObject(schema) &&
    ![undefined, DIALECT, `${DIALECT}#`].some((known) => known === schema.$schema)
  ) {
    throw invalid(pointerTo(pointer, '$schema'), `must be "${DIALECT}", or be left out`);
  }
  const isSchema = (checkDialect ??= createAjv({}).compile({ $ref: DIALECT }));

  try {
    const check = withinDeadline(COMPILE_DEADLINE_MS, () => {
      if (!isSchema(schema))
        throw invalidFields((isSchema.errors ?? []).map((error) => describe(error, pointer)));
      // An instance for each schema, so that one category's $id cannot clash with another's.
      const ajv = createAjv({
        allErrors: true,
        inlineRefs: false,
        code: { regExp: compilePattern, optimize: false },
      });
      ajv.removeKeyword('$dynamicRef').addKeyword(staticDynamicRef(schema, DIALECT));
      for (const keyword of isLegacy ? ['id'] : FOREIGN_KEYWORDS) ajv.removeKeyword(keyword);
      const flags = isLegacy ? ['$async'] : ['$async', 'nullable'];
      const validate = ajv.compile(withoutKeywords(schema, flags) as Schema);
      // A schema that refers to itself without end fails here, not on the first product.
      validate({});
      return (value: Json) =>
        validate(value) ? [] : (validate.errors ?? []).map((error) => describe(error, ''));
    });
    if (check) return check;
  } catch (error) {
    if (error instanceof Problem) throw error;
    const reference = (error as { missingRef?: string }).missingRef;
    if (reference === undefined) throw invalid(pointer, `cannot be used: ${messageOf(error)}`);
    throw invalid(
      pointer,
      `has a $ref to "${reference}", which is not in it and is never fetched; copy it into $defs`,
    );
  }
  throw invalid(pointer, 'takes too long to compile or to run; simplify it');
}

function createAjv(options: Options): Ajv2020 {
  const ajv = new Ajv2020({ ...OPTIONS, validateSchema: false, ...options });
  for (const definition of VALUE_KEYWORDS)
    ajv.removeKeyword(definition.keyword).addKeyword(definition);
  return ajv;
}

function describe(
  { instancePath, params, message = 'is not valid' }: ErrorObject,
  base: string,
): FieldError {
  const { missingProperty, additionalProperty, unevaluatedProperty } = params as Record<
    string,
    string | undefined
  >;
  const pointer = base + instancePath;
  const extra = additionalProperty ?? unevaluatedProperty;
  if (missingProperty !== undefined)
    return { pointer: pointerTo(pointer, missingProperty), detail: 'is required' };
  if (extra !== undefined) return { pointer: pointerTo(pointer, extra), detail: 'is not allowed' };
  return { pointer, detail: message };
}
