import { IsOptional } from 'class-validator';
import { TreeNodeDto, type TreeNode } from '../validation/tree-node.dto.js';
import { IsJsonSchema } from '../validation/validators.js';
import type { Schema } from './compile-schema.js';

export class CategoryDto extends TreeNodeDto {
  @IsOptional() @IsJsonSchema() schema?: Schema | null;
}

export interface Category extends TreeNode {
  schema: Schema | null;
}
