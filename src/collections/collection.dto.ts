import { IsOptional } from 'class-validator';
import { TreeNodeDto, type TreeNode } from '../dto/tree-node.dto.js';
import { IsJsonObject } from '../dto/validators.js';
import type { JsonObject } from '../json/json.js';

export class CollectionDto extends TreeNodeDto {
  @IsOptional() @IsJsonObject() properties?: JsonObject | null;
}

export interface Collection extends TreeNode {
  properties: JsonObject | null;
}
