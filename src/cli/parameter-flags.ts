import type { Type } from '@nestjs/common';
import { DECORATORS } from '@nestjs/swagger';
import { Option, type Command } from 'commander';
import { membersOf } from '../validation/to-dto.js';
import { toParametersDto } from '../validation/url-parameters.js';

export type Flags = Record<string, string | string[] | boolean | undefined>;

/** What `@ApiProperty` has recorded. */
interface Documented {
  type: unknown;
  description: string;
  enum?: string[];
}

/** More choices than this go into the help text rather than beside the flag. */
const MAX_CHOICES_BESIDE = 4;

/** A route's parameters as flags: `dryRun` is `--dry-run`, and `--dryRun` too. */
export function addFlags(command: Command, dto: Type<object>): void {
  for (const name of membersOf(dto)) {
    const documented = Reflect.getMetadata(
      DECORATORS.API_MODEL_PROPERTIES,
      dto.prototype as object,
      name,
    ) as Documented;
    const dashed = name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
    command.addOption(toOption(dashed, documented));
    if (dashed !== name) command.addOption(toOption(name, documented).hideHelp());
  }
}

function toOption(flag: string, { type, description, enum: choices = [] }: Documented): Option {
  if (type === 'boolean') return new Option(`--${flag}`, description);
  const hasMany = choices.length > MAX_CHOICES_BESIDE;
  const operand = choices.length === 0 || hasMany ? 'value' : choices.join('|');
  const help = hasMany ? `${choices.join(', ')}. ${description}` : description;
  const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  return new Option(`--${flag} <${operand}>`, help).argParser(collect);
}

/** Checks the flags as the route checks its parameters. */
export function parseFlags<Dto extends object>(dto: Type<Dto>, flags: Flags): Dto {
  const parameters = new URLSearchParams();
  for (const [name, values = []] of Object.entries(flags))
    for (const value of [values].flat()) parameters.append(name, String(value));
  return toParametersDto(dto, parameters);
}
