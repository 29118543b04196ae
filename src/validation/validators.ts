import { ValidateBy, type ValidationOptions } from 'class-validator';
import { isJsonObject } from '../json/json.js';
import { codeFault } from '../json/text.js';

function rule(
  name: string,
  faultOf: (value: unknown) => string | undefined,
  options?: ValidationOptions,
): PropertyDecorator {
  const validate = (value: unknown): boolean => faultOf(value) === undefined;
  return ValidateBy(
    {
      name,
      validator: { validate, defaultMessage: (args) => `$property ${faultOf(args?.value)}` },
    },
    options,
  );
}

/** A JSON object: not an array, not a scalar. Add `@IsOptional()` to allow null. */
export const IsJsonObject = (options?: ValidationOptions): PropertyDecorator =>
  rule(
    'isJsonObject',
    (value) => (isJsonObject(value) ? undefined : 'must be a JSON object'),
    options,
  );

export const IsJsonSchema = (): PropertyDecorator =>
  rule('isJsonSchema', (value) =>
    isJsonObject(value) || typeof value === 'boolean' ? undefined : 'must be a JSON Schema',
  );

export const IsFilledText = (): PropertyDecorator =>
  rule('isFilledText', (value) =>
    typeof value === 'string' && value.trim() ? undefined : 'must be a string that is not blank',
  );

const faultOfCode = (value: unknown): string | undefined =>
  typeof value === 'string' ? codeFault(value.trim()) : 'must be a string';

export const IsCode = (): PropertyDecorator => rule('isCode', faultOfCode);

export const IsCodeList = (): PropertyDecorator =>
  rule('isCodeList', (value) => {
    if (!Array.isArray(value)) return 'must be an array of codes';
    const fault = value.map(faultOfCode).find(Boolean);
    return fault && `has a code that ${fault}`;
  });
