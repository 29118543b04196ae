// Decorators for the members of DTO classes. Each applies class-validator's rules and the matching
// `@ApiProperty`, so that what is checked and what is documented cannot drift apart.

import { applyDecorators, type Type } from '@nestjs/common';
import { ApiProperty, PartialType, type ApiPropertyOptions } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { IsArray, IsBoolean, IsIn, IsString, ValidateBy, ValidateIf } from 'class-validator';
import { LIMITS } from '../limits.js';
import { IsCode, IsCodeList, IsFilledText, IsJsonObject, IsJsonSchema } from './validators.js';

export interface FieldOptions {
  /** It may be left out. Unlike `@IsOptional()`, this does not let null through. */
  optional?: boolean;
  nullable?: boolean;
  description?: string;
}

/** The name of the rule whose failure is answered with `limit_exceeded`. */
export const WITHIN_LIMIT = 'isWithinLimit';

const CODE = { type: 'string', minLength: 1, maxLength: LIMITS.codeLength } as const;

function field(
  schema: ApiPropertyOptions,
  { optional = false, ...options }: FieldOptions,
  ...rules: PropertyDecorator[]
): PropertyDecorator {
  const isExempt = (value: unknown): boolean =>
    (optional && value === undefined) || (options.nullable === true && value === null);
  return applyDecorators(
    ApiProperty({ ...schema, ...options, required: !optional } as ApiPropertyOptions),
    ValidateIf((_, value) => !isExempt(value)),
    ...rules,
  );
}

const fromText = (convert: (text: string) => unknown): PropertyDecorator =>
  Transform(({ value }: { value: unknown }) =>
    typeof value === 'string' ? convert(value) : value,
  );

export const TextField = (options: FieldOptions = {}): PropertyDecorator =>
  field({ type: 'string' }, options, IsString({ message: 'must be a string' }));

export const FilledTextField = (options: FieldOptions = {}): PropertyDecorator =>
  field({ type: 'string' }, options, IsFilledText());

/** Only for answers, so it checks nothing. */
export const TimeField = (options: FieldOptions = {}): PropertyDecorator =>
  field({ type: 'string', format: 'date-time' }, options);

/** A SKU or another code, which is trimmed. */
export const CodeField = (options: FieldOptions = {}): PropertyDecorator =>
  field(
    CODE,
    options,
    fromText((text) => text.trim()),
    IsCode(),
  );

export const CodeListField = (options: FieldOptions = {}): PropertyDecorator =>
  field({ type: 'array', items: CODE }, options, IsCodeList());

export const BooleanField = (options: FieldOptions = {}): PropertyDecorator =>
  field({ type: 'boolean' }, options, IsBoolean({ message: 'must be true or false' }));

export const EnumField = (
  choices: readonly string[],
  options: FieldOptions = {},
): PropertyDecorator =>
  field(
    { type: 'string', enum: [...choices] },
    options,
    IsIn(choices, { message: `must be one of ${choices.join(', ')}` }),
  );

export function IntegerField(
  minimum: number,
  maximum: number,
  options: FieldOptions = {},
): PropertyDecorator {
  const check = (name: string, validate: (value: number) => boolean): PropertyDecorator =>
    ValidateBy(
      { name, validator: { validate } },
      { message: `must be a whole number from ${minimum} to ${maximum}` },
    );
  return field(
    { type: 'integer', minimum, maximum },
    options,
    check('isInteger', (value) => Number.isInteger(value) && value >= minimum),
    check(WITHIN_LIMIT, (value) => value <= maximum),
  );
}

export const JsonObjectField = (options: FieldOptions = {}): PropertyDecorator =>
  field({ type: 'object', additionalProperties: true }, options, IsJsonObject());

export const JsonSchemaField = (options: FieldOptions = {}): PropertyDecorator =>
  field(
    { anyOf: [{ type: 'object', additionalProperties: true }, { type: 'boolean' }] },
    options,
    IsJsonSchema(),
  );

/** The caller passes each entry through `toDto`, which keeps class-transformer off nested JSON. */
export const DtoListField = (entry: Type, options: FieldOptions = {}): PropertyDecorator =>
  field({ type: [entry] }, options, IsArray({ message: 'must be an array' }));

/** A DTO class whose members may all be left out. Null stays forbidden where it was. */
export const OptionalType = <Dto>(type: Type<Dto>): Type<Partial<Dto>> =>
  PartialType(type, { skipNullProperties: false });

// The rest are for URL parameters, which arrive as text and are all optional.

export const IntegerParameter = (
  minimum: number,
  maximum: number,
  description?: string,
): PropertyDecorator =>
  applyDecorators(
    fromText((text) => (/^-?\d+$/.test(text) ? Number(text) : text)),
    IntegerField(minimum, maximum, { optional: true, description }),
  );

const FLAG_SPELLINGS = new Map([
  ['', true],
  ['true', true],
  ['false', false],
]);

/** A name without a value is true. */
export const FlagParameter = (description: string): PropertyDecorator =>
  applyDecorators(
    fromText((text) => FLAG_SPELLINGS.get(text) ?? text),
    BooleanField({ optional: true, description }),
  );

const TEXT_LIST = [
  IsArray({ message: 'must be an array' }),
  IsString({ each: true, message: 'must hold only strings' }),
];

/** It may be given several times. */
export const RepeatedParameter = (description: string): PropertyDecorator =>
  field({ type: [String] }, { optional: true, description }, ...TEXT_LIST);

/** Like `RepeatedParameter`, for a list that is usually given once, with commas. */
export const CommaListParameter = (description: string): PropertyDecorator =>
  field({ type: 'string' }, { optional: true, description }, ...TEXT_LIST);
