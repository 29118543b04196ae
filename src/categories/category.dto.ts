import { IsOptional } from 'class-validator';
import { TreeNodeDto, type TreeNode } from '../dto/tree-node.dto.js';
import { IsJsonSchema } from '../dto/validators.js';
import type { Schema } from '../json/json-schema.js';

export class CategoryDto extends TreeNodeDto {
  @IsOptional() @IsJsonSchema() schema?: Schema | null;
}

export interface Category extends TreeNode {
  schema: Schema | null;
}
