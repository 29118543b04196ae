import { Command } from 'commander';
import { KINDS } from '../imports/drafts/drafts.js';
import { VERSION } from '../version.js';
import type { ChangesetsFlags, UndoFlags } from './changesets.commands.js';
import type { ExportFlags } from './export.command.js';
import type { Flags } from './parameter-flags.js';
import type { SearchFlags } from './search.command.js';

/** Each command is loaded when it runs, so that `--help` and `url` do not wait for Nest. */
export async function createProgram(args: readonly string[]): Promise<Command> {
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

  const importCommand = program
    .command('import')
    .description('import files, all in one transaction')
    .argument('<file...>', 'a path, or - for standard input')
    .option('--json', 'print the report as JSON')
    .action(async (paths: string[], { json, ...flags }: Flags) =>
      (await import('./import.command.js')).importFiles(paths, flags, json === true),
    );
  if (args.includes('import')) (await import('./import.command.js')).addImportFlags(importCommand);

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
    .option('-q, --q <words>', 'only the products that a search for these words finds')
    .option('--match <words|best>', 'best forgives typos')
    .option('--inherit', 'choose variants by what they inherit too')
    .option('--locale <tag>', 'choose by this language, such as de-AT')
    .option('--group-variants', 'choose only offers, the products without variants')
    .option('--with-version', 'add _version, for an import with --if-unchanged')
    .option('-o, --output <file>', 'where to write (default: standard output)')
    .action(async (output: string | undefined, flags: ExportFlags) =>
      (await import('./export.command.js')).exportFile({ output, ...flags }),
    );

  program
    .command('search')
    .description('search the products')
    .argument('[query...]', 'plain words, or a search body as JSON')
    .option('--match <words|best>', 'best forgives typos and ranks as a shop should')
    .option('--inherit', 'give each variant what it lacks from its parents')
    .option('--locale <tag>', 'show and search this language, such as de-AT')
    .option('--group-variants', 'one row for each style')
    .option('--highlight', 'with --match best and --json, say where the words were found')
    .option('--json', 'print the answer as JSON')
    .action(async (words: string[], { json, ...options }: SearchFlags) =>
      (await import('./search.command.js')).search(words.join(' '), options, json === true),
    );

  program
    .command('changesets')
    .description('list what was changed, newest first, or show the differences of one changeset')
    .argument('[id]')
    .option('--sku <sku>', 'only those that changed this product, even a deleted one')
    .option('--take <count>', 'how many to list')
    .option('--after <cursor>', 'where to go on')
    .option('--json', 'print the answer as JSON')
    .action(async (id: string | undefined, flags: ChangesetsFlags) =>
      (await import('./changesets.commands.js')).showChangesets(id, flags),
    );

  program
    .command('undo')
    .description("put a changeset's products and relationships back as they were")
    .argument('<id>')
    .option('--sku <sku...>', 'only these products')
    .option('--on-conflict <abort|skip>', 'skip leaves alone what has been changed since')
    .option('--dry-run', 'show the old and new values, and change nothing')
    .option('--json', 'print the answer as JSON')
    .action(async (id: string, flags: UndoFlags) =>
      (await import('./changesets.commands.js')).undo(id, flags),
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
