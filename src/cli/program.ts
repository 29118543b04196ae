import { Command, Option } from 'commander';
import type { ApiSchema } from '../http/api-schema.js';
import { KINDS } from '../imports/drafts/drafts.js';
import { IMPORT_PARAMETERS } from '../imports/imports.openapi.js';
import { Parameters } from '../http/parameters.js';
import { VERSION } from '../version.js';
import type { ExportFlags } from './export.command.js';

type Flags = Record<string, string[] | boolean | undefined>;

/** Each command is loaded when it runs, so that `--help` and `url` do not wait for Nest. */
export function createProgram(): Command {
  const program = new Command('shelfmark')
    .description(
      'A product catalog on one PostgreSQL. Settings come from the environment and from .env.',
    )
    .version(VERSION)
    .showHelpAfterError('Add --help to see the options.');

  program
    .command('serve')
    .description('migrate the database and serve the API')
    .option('--demo', 'load the sample catalog, if the database is empty')
    .action(async (flags: { demo?: boolean }) => (await import('./serve.command.js')).serve(flags));

  withFlags(program.command('import'), IMPORT_PARAMETERS)
    .description('import files, all in one transaction')
    .argument('<file...>', 'a path, or - for standard input')
    .option('--json', 'print the report as JSON')
    .action(async (paths: string[], { json, ...flags }: Flags) =>
      (await import('./import.command.js')).importFiles(paths, toParameters(flags), json === true),
    );

  program
    .command('export')
    .description('export one kind of data, from one snapshot')
    .argument('[file]', 'the same as --output')
    .option('--kind <kind>', `${KINDS.join(', ')} (default: products)`)
    .option(
      '--format <format>',
      "jsonl, json, csv, xlsx (default: by the file's extension, else jsonl)",
    )
    .option('--where <json>', 'a filter')
    .option('-o, --output <file>', 'where to write (default: standard output)')
    .action(async (output: string | undefined, flags: ExportFlags) =>
      (await import('./export.command.js')).exportFile({ output, ...flags }),
    );

  program
    .command('search')
    .description('search the products')
    .argument('[query...]', 'plain words, or a search body as JSON')
    .option('--json', 'print the answer as JSON')
    .action(async (words: string[], { json }: Flags) =>
      (await import('./search.command.js')).search(words.join(' '), json === true),
    );

  program
    .command('studio')
    .description('open Prisma Studio on the same database')
    .option('-p, --port <port>', 'the port to serve Studio on')
    .option('-b, --browser <name>', 'the browser to open, or none')
    .action(async (flags: { port?: string; browser?: string }) =>
      (await import('./database.commands.js')).studio(flags),
    );

  program
    .command('url')
    .description("print the database's connection URL")
    .action(async () => (await import('./database.commands.js')).printUrl());

  program
    .command('migrate')
    .description('apply the migrations and exit')
    .action(async () => (await import('./database.commands.js')).applyMigrations());

  program
    .command('types')
    .description("print TypeScript types for the categories' properties")
    .action(async () => (await import('./types.command.js')).printTypes());

  return program;
}

/** A route's parameters as flags: `dryRun` is `--dry-run`, and `--dryRun` too. */
function withFlags(command: Command, parameters: Record<string, ApiSchema>): Command {
  for (const [name, { type, description, enum: choices }] of Object.entries(parameters)) {
    const operand =
      type === 'boolean'
        ? ''
        : ` <${Array.isArray(choices) && choices.length <= 4 ? choices.join('|') : 'value'}>`;
    const help =
      Array.isArray(choices) && choices.length > 4
        ? `${choices.join(', ')}. ${String(description)}`
        : String(description);
    for (const spelling of new Set([
      name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`),
      name,
    ])) {
      const option = new Option(`--${spelling}${operand}`, help).hideHelp(/[A-Z]/.test(spelling));
      command.addOption(
        operand ? option.argParser((value, earlier: string[] = []) => [...earlier, value]) : option,
      );
    }
  }
  return command;
}

const toParameters = (flags: Flags): Parameters =>
  new Parameters(
    Object.entries(flags).flatMap(([name, values]) =>
      [values ?? []].flat().map((value) => [name, String(value)] as const),
    ),
  );
