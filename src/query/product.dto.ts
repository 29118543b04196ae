import type { Type } from '@nestjs/common';
import { ApiSchema } from '@nestjs/swagger';
import { isJsonObject, pointerTo, type Json, type JsonObject } from '../json/json.js';
import { MAX_INT32 } from '../limits.js';
import { invalid } from '../problem.js';
import {
  CodeField,
  CodeListField,
  DtoListField,
  EnumField,
  FilledTextField,
  IntegerField,
  JsonObjectField,
  TextField,
  TimeField,
  type FieldOptions,
} from '../validation/fields.js';
import { toDto } from '../validation/to-dto.js';
import {
  CONTENT_FIELDS,
  emptyValueOf,
  factsOf,
  MEDIA_KINDS,
  PRODUCT_FIELDS,
  READ_ONLY_FIELDS,
  STORED_NULLS,
  type FieldType,
  type Media,
  type Product,
  type ProductContent,
  type ProductField,
} from './product-fields.js';

@ApiSchema({ name: 'Media', additionalProperties: false })
class MediaDto implements Media {
  @EnumField(MEDIA_KINDS) kind!: Media['kind'];
  @FilledTextField() url!: string;
  @TextField({ optional: true, nullable: true }) title?: string | null;
}

const DECORATORS: Record<FieldType, (options: FieldOptions) => PropertyDecorator> = {
  integer: (options) => IntegerField(-MAX_INT32 - 1, MAX_INT32, options),
  time: TimeField,
  code: CodeField,
  filledText: FilledTextField,
  text: TextField,
  codes: CodeListField,
  media: (options) => DtoListField(MediaDto, options),
  object: JsonObjectField,
  storedNull: (options) => EnumField(STORED_NULLS, options),
};

/** A DTO class with a member for each of the product's fields. */
function withProductFields<Shape>(isRequired: (field: ProductField) => boolean): Type<Shape> {
  class WithProductFields {}
  for (const field of PRODUCT_FIELDS) {
    const { type, nullable, description } = factsOf(field);
    const decorate = DECORATORS[type]({ optional: !isRequired(field), nullable, description });
    decorate(WithProductFields.prototype, field);
  }
  return WithProductFields as Type<Shape>;
}

/** Any of a product's fields. Those that the database sets are ignored. */
export type ProductFields = Partial<Product>;
export type ProductInput = ProductFields & Pick<Product, 'name'>;

@ApiSchema({ name: 'Product', additionalProperties: false })
export class ProductDto extends withProductFields<Product>((field) => field !== 'propertiesNull') {}

@ApiSchema({
  name: 'ProductInput',
  description: '`id`, `version` and the times are ignored.',
  additionalProperties: false,
  examples: [
    { sku: 'A8', name: 'Audi A8', properties: { brand: 'Audi', engine: { fuel: 'petrol' } } },
  ],
})
export class ProductInputDto extends withProductFields<ProductInput>((field) => field === 'name') {}

@ApiSchema({
  name: 'ProductFields',
  additionalProperties: false,
  examples: [{ name: 'Audi A8 L' }],
})
export class ProductFieldsDto extends withProductFields<ProductFields>(() => false) {}

export const CHANGED_BY = 'The name of the key that made the change, if one did.';

@ApiSchema({ name: 'ProductVersion', additionalProperties: false })
export class ProductVersionDto extends ProductDto {
  @TextField({ optional: true, description: CHANGED_BY }) changedBy?: string;
}

/** So that what GET returns can be PUT back. */
const IGNORED = new Set<string>([...READ_ONLY_FIELDS, 'changedBy']);

/** The fields that a body names, and no others. */
export function parseProductFields(body: Json | undefined): Partial<ProductContent> {
  const fields = { ...toDto(ProductFieldsDto, withoutIgnored(body)) } as JsonObject;
  if (fields.propertiesNull && fields.properties !== null)
    throw invalid('/propertiesNull', 'goes only with "properties": null');

  for (const field of CONTENT_FIELDS) {
    const entries = fields[field];
    if (!Array.isArray(entries)) continue;
    if (factsOf(field).type === 'media')
      entries.forEach((entry, index) => toDto(MediaDto, entry, pointerTo('', field, index)));
    else fields[field] = [...new Set((entries as string[]).map((code) => code.trim()))];
  }
  return fields;
}

function withoutIgnored(body: Json | undefined): Json | undefined {
  if (!isJsonObject(body)) return body;
  return Object.fromEntries(Object.entries(body).filter(([key]) => !IGNORED.has(key)));
}

/** Every field that may be empty, as it is when it is. */
export function emptyContent(): JsonObject {
  const content: JsonObject = {};
  for (const field of CONTENT_FIELDS) {
    const value = emptyValueOf(field);
    if (value !== undefined) content[field] = value;
  }
  return content;
}

/** A whole product: what the body leaves out is empty. */
export function parseProduct(body: Json | undefined, defaultSku: string): ProductContent {
  const fields = parseProductFields(body);
  if (fields.name === undefined) throw invalid('/name', 'is required');
  return { sku: defaultSku, ...emptyContent(), ...fields } as ProductContent;
}
