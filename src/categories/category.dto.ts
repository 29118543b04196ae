import { ApiSchema } from '@nestjs/swagger';
import { z } from 'zod';
import type { JsonObject } from '../json/json.js';
import {
  FlagParameter,
  JsonObjectField,
  JsonSchemaField,
  OptionalType,
} from '../validation/fields.js';
import { fieldErrorSchema } from '../validation/problem.schema.js';
import { code, component, integer } from '../validation/schemas.js';
import { TreeNode } from '../validation/tree-node.dto.js';
import type { Schema } from './compile-schema.js';

@ApiSchema({ additionalProperties: false })
export class Category extends TreeNode {
  @JsonSchemaField({ nullable: true, description: 'JSON Schema 2020-12 for `properties`.' })
  schema!: Schema | null;

  @JsonObjectField({
    nullable: true,
    description: 'Its own. A PUT that leaves them out keeps them.',
  })
  properties!: JsonObject | null;
}

@ApiSchema({
  additionalProperties: false,
  examples: [
    { name: 'Cars', schema: { required: ['brand'], properties: { brand: { type: 'string' } } } },
  ],
})
export class CategoryInput extends OptionalType(Category) {}

export class PutCategoryParametersDto {
  @FlagParameter('Go ahead even if stored products break the new rules.') force?: boolean;
}

export const violationSchema = component(
  'Violation',
  z.object({ id: integer, sku: code, category: code, errors: z.array(fieldErrorSchema) }),
);

/** A stored product that breaks a schema. */
export type Violation = z.infer<typeof violationSchema>;
