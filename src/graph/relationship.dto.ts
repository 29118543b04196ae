import { ApiSchema, PickType } from '@nestjs/swagger';
import type { JsonObject } from '../json/json.js';
import { DIRECTIONS, type Direction } from '../query/filter/filter.js';
import { PageRequest } from '../query/paging.js';
import {
  BooleanField,
  CodeField,
  EnumField,
  JsonObjectField,
  OptionalType,
  RepeatedParameter,
} from '../validation/fields.js';

@ApiSchema({ additionalProperties: false })
export class Relationship {
  @CodeField() source!: string;
  @CodeField() type!: string;
  @CodeField() target!: string;
  @JsonObjectField({ nullable: true }) properties!: JsonObject | null;
}

export type RelationshipKey = Omit<Relationship, 'properties'>;

@ApiSchema({ additionalProperties: false, examples: [{ properties: { quantity: 2 } }] })
export class RelationshipInput extends OptionalType(PickType(Relationship, ['properties'])) {}

export class RelationshipsParametersDto extends PageRequest {
  @RepeatedParameter('All types by default.') type?: string[];
}

export class ProductRelationshipsParametersDto extends RelationshipsParametersDto {
  @EnumField(DIRECTIONS, { optional: true, description: '`out` by default.' })
  direction?: Direction;
}

const GROUP = "Acyclic types of one group are checked together. By default the type's own name.";

@ApiSchema({ additionalProperties: false })
export class RelationshipType {
  @CodeField() type!: string;
  @BooleanField() acyclic!: boolean;
  @CodeField({ description: GROUP }) group!: string;
}

/** It may hold the `type`, so that what GET returns can be PUT back. */
@ApiSchema({ additionalProperties: false, examples: [{ acyclic: false }] })
export class RelationshipTypeInput extends OptionalType(
  PickType(RelationshipType, ['type', 'acyclic']),
) {
  @CodeField({ optional: true, nullable: true, description: GROUP }) group?: string | null;
}
