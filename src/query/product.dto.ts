import { Allow, IsArray, IsIn, IsOptional } from 'class-validator';
import { toDto } from '../validation/to-dto.js';
import {
  IsCode,
  IsCodeList,
  IsFilledText,
  IsJsonObject,
  IsText,
  MayBeAbsent,
} from '../validation/validators.js';
import { pointerTo, type Json, type JsonObject } from '../json/json.js';
import { invalid } from '../problem.js';
import {
  MEDIA_KINDS,
  STORED_NULLS,
  type Media,
  type ProductContent,
  type StoredNull,
} from './product.js';

class MediaDto {
  @IsIn(MEDIA_KINDS, { message: 'must be image or attachment' }) kind!: Media['kind'];
  @IsFilledText() url!: string;
  @IsOptional() @IsText() title?: string | null;
}

class ProductDto {
  @MayBeAbsent() @IsCode() sku?: string;
  @MayBeAbsent() @IsFilledText() name?: string;
  @IsOptional() @IsText() description?: string | null;
  @IsOptional() @IsCode() category?: string | null;
  @IsOptional() @IsCode() parent?: string | null;
  @MayBeAbsent() @IsCodeList() collections?: string[];
  @MayBeAbsent() @IsArray({ message: 'must be an array' }) media?: Json[];
  @IsOptional() @IsJsonObject() properties?: JsonObject | null;
  @MayBeAbsent()
  @IsIn(STORED_NULLS, { message: 'must be DbNull or JsonNull' })
  propertiesNull?: StoredNull;

  // Read-only, and ignored so that what GET returns can be PUT back.
  @Allow() id?: Json;
  @Allow() version?: Json;
  @Allow() createdAt?: Json;
  @Allow() updatedAt?: Json;
  @Allow() changedBy?: Json;
}

/** The fields that a body names, and no others. */
export function parseProductFields(body: Json | undefined): Partial<ProductContent> {
  const { id, version, createdAt, updatedAt, changedBy, collections, media, ...dto } = toDto(
    ProductDto,
    body,
  );
  if (dto.propertiesNull && dto.properties !== null)
    throw invalid('/propertiesNull', 'goes only with "properties": null');
  media?.forEach((entry, index) => toDto(MediaDto, entry, pointerTo('/media', index)));
  const fields = {
    ...dto,
    media,
    collections: collections && [...new Set(collections.map((code) => code.trim()))],
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

export const EMPTY_CONTENT = {
  description: null,
  category: null,
  parent: null,
  collections: [],
  media: [],
  properties: null,
};

/** A whole product: what the body leaves out is empty. */
export function parseProduct(body: Json | undefined, defaultSku: string): ProductContent {
  const { name, ...fields } = parseProductFields(body);
  if (name === undefined) throw invalid('/name', 'is required');
  return { sku: defaultSku, name, ...EMPTY_CONTENT, ...fields };
}
