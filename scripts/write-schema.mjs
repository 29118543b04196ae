// Writes prisma/schema.sql, or with --check fails if that file is out of date.
//
// The migrations are applied to a new embedded database, and PostgreSQL itself prints the
// definitions. It keeps no comment from above a statement, so those come from the migrations.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { EmbeddedDatabase } from '../dist/database/embedded/embedded-database.js';
import { migrate } from '../dist/database/migrate.js';

const FILE = 'prisma/schema.sql';
const MIGRATIONS = 'prisma/migrations';

const HEADER = `\
-- The check constraints, triggers and functions as they stand after all migrations. The tables and
-- indexes are in schema.prisma, and docs/database.md explains how the parts work together.
--
-- This file is for reading, and is never run. Do not edit it: add a migration, and then run
-- \`npm run schema\`.`;

const CHECKS = `
  SELECT conrelid::regclass::text AS table, quote_ident(conname) AS name,
    pg_get_constraintdef(oid, TRUE) AS definition
  FROM pg_constraint WHERE contype = 'c' AND connamespace = 'public'::regnamespace
  ORDER BY conname`;

const TRIGGERS = `
  SELECT tgrelid::regclass::text AS table, tgname AS name, tgenabled AS mode,
    pg_get_triggerdef(oid, TRUE) AS definition
  FROM pg_trigger WHERE NOT tgisinternal
  ORDER BY tgname`;

const FUNCTIONS = `
  SELECT proname AS name, pg_get_functiondef(oid) AS definition
  FROM pg_proc WHERE pronamespace = 'public'::regnamespace
  ORDER BY proname, pg_get_function_identity_arguments(oid)`;

/** By pg_trigger.tgenabled. An ordinary trigger has none of these. */
const TRIGGER_MODES = { R: 'ENABLE REPLICA', A: 'ENABLE ALWAYS', D: 'DISABLE' };

async function readDefinitions() {
  const folder = mkdtempSync(join(tmpdir(), 'shelfmark-schema-'));
  const database = await EmbeddedDatabase.open(join(folder, 'data'));
  const client = new pg.Client(database.url);
  try {
    await migrate(database.url);
    await client.connect();
    return {
      checks: (await client.query(CHECKS)).rows,
      triggers: (await client.query(TRIGGERS)).rows,
      functions: (await client.query(FUNCTIONS)).rows,
    };
  } finally {
    await client.end();
    await database.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

/** For each function's name, the latest comment that stands right above a definition of it. */
function readFunctionComments() {
  const commentedFunction = /((?:^--.*\n)+)CREATE (?:OR REPLACE )?FUNCTION (\w+)/gm;
  const folders = readdirSync(MIGRATIONS).filter((name) => /^\d/.test(name));
  const comments = new Map();
  for (const folder of folders.sort()) {
    const script = readFileSync(join(MIGRATIONS, folder, 'migration.sql'), 'utf8');
    for (const [, comment, name] of script.matchAll(commentedFunction)) comments.set(name, comment);
  }
  return comments;
}

/** PostgreSQL prints a string's characters as they are, even those that no editor shows. */
function escapeInvisibleStrings(sql) {
  const escape = (character) => `\\${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return sql.replace(/'(\s+)'/g, (literal, blanks) =>
    /^ +$/.test(blanks) ? literal : `U&'${[...blanks].map(escape).join('')}'`,
  );
}

function formatCheck({ table, name, definition }) {
  return `ALTER TABLE ${table} ADD CONSTRAINT ${name}\n  ${definition};`;
}

function formatTrigger({ table, name, mode, definition }) {
  const statement = `${definition.replace(/ (REFERENCING|FOR EACH|EXECUTE) /g, '\n  $1 ')};`;
  if (!TRIGGER_MODES[mode]) return statement;
  return `${statement}\nALTER TABLE ${table} ${TRIGGER_MODES[mode]} TRIGGER ${name};`;
}

function formatFunction({ definition }, comment = '') {
  const statement = definition.trimEnd().replace('OR REPLACE FUNCTION public.', 'FUNCTION ');
  // A body in quotes is kept as it was written, escapes included.
  const isQuoted = statement.endsWith('$function$');
  return `${comment}${isQuoted ? statement : escapeInvisibleStrings(statement)};`;
}

function formatSchema({ checks, triggers, functions }, comments) {
  const heading = (title) => `-- ${title} `.padEnd(100, '=');
  const tables = new Set([...checks, ...triggers].map(({ table }) => table).sort());
  const paragraphs = [HEADER];
  for (const table of tables) {
    paragraphs.push(
      heading(`Table ${table}`),
      ...checks.filter((check) => check.table === table).map(formatCheck),
      ...triggers.filter((trigger) => trigger.table === table).map(formatTrigger),
    );
  }
  paragraphs.push(
    heading('Functions'),
    ...functions.map((routine) => formatFunction(routine, comments.get(routine.name))),
  );
  return `${paragraphs.join('\n\n')}\n`;
}

const schema = formatSchema(await readDefinitions(), readFunctionComments());
if (!process.argv.includes('--check')) {
  writeFileSync(FILE, schema);
} else if (readFileSync(FILE, 'utf8') !== schema) {
  console.error(`${FILE} does not match the migrations. Run \`npm run schema\` and commit it.`);
  process.exitCode = 1;
}
