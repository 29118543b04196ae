import { IsOptional } from 'class-validator';
import { TreeNodeDto, type TreeNode } from '../validation/tree-node.dto.js';
import { IsJsonObject } from '../validation/validators.js';
import type { JsonObject } from '../json/json.js';

export class CollectionDto extends TreeNodeDto {
  @IsOptional() @IsJsonObject() properties?: JsonObject | null;
}

export interface Collection extends TreeNode {
  properties: JsonObject | null;
}
