import { ApiSchema } from '@nestjs/swagger';
import type { JsonObject } from '../json/json.js';
import { JsonObjectField, OptionalType } from '../validation/fields.js';
import { TreeNode } from '../validation/tree-node.dto.js';

@ApiSchema({ additionalProperties: false })
export class Collection extends TreeNode {
  @JsonObjectField({ nullable: true }) properties!: JsonObject | null;
}

@ApiSchema({
  additionalProperties: false,
  examples: [{ name: 'Spring', properties: { season: 'spring' } }],
})
export class CollectionInput extends OptionalType(Collection) {}
