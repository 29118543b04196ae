import type { Type } from '@nestjs/common';
import type { Json } from '../json/json.js';
import { codeFault } from '../json/text.js';
import { invalid } from '../problem.js';
import { CodeField, FilledTextField } from './fields.js';
import { toDto } from './to-dto.js';

/** What categories and collections have in common. */
export class TreeNode {
  @CodeField() code!: string;
  @FilledTextField() name!: string;
  @CodeField({ nullable: true }) parent!: string | null;
}

/** The body of a PUT. It may hold the `code`, so that what GET returns can be PUT back. */
export function toTreeNode<Dto extends Partial<TreeNode>>(
  type: Type<Dto>,
  code: string,
  body: Json | undefined,
): Dto & TreeNode {
  const dto = toDto(type, body);
  const fault = codeFault(code);
  if (fault) throw invalid('/code', fault);
  if ((dto.code ?? code) !== code) throw invalid('/code', 'must be the code in the URL');
  return { ...dto, code, name: dto.name ?? code, parent: dto.parent ?? null };
}
