import { IsOptional } from 'class-validator';
import type { Json } from '../json/json.js';
import { codeFault } from '../json/text.js';
import { invalid } from '../problem.js';
import { toDto } from './to-dto.js';
import { IsCode, IsFilledText, MayBeAbsent } from './validators.js';

/** What categories and collections have in common. */
export class TreeNodeDto {
  /** Allowed so that what GET returns can be PUT back. */
  @MayBeAbsent() @IsCode() code?: string;
  @MayBeAbsent() @IsFilledText() name?: string;
  @IsOptional() @IsCode() parent?: string | null;
}

export interface TreeNode {
  code: string;
  name: string;
  parent: string | null;
}

export function toTreeNode<Dto extends TreeNodeDto>(
  type: new () => Dto,
  code: string,
  body: Json | undefined,
): Dto & TreeNode {
  const dto = toDto(type, body);
  const fault =
    codeFault(code) ?? ((dto.code ?? code) === code ? undefined : 'must be the code in the URL');
  if (fault) throw invalid('/code', fault);
  return { ...dto, code, name: dto.name ?? code, parent: dto.parent ?? null };
}
