import Table from 'cli-table3';
import { databaseProblem } from '../database/database-errors.js';
import type { Json } from '../json/json.js';
import { escapeControls } from '../json/text.js';
import { messageOf } from '../problem.js';

/** Line breaks, tabs and the other ASCII controls, which would break up a line of a table. */
const ASCII_CONTROLS = /[\0-\x1f]/g;

/** Users' text, for one line of a terminal. */
export const printable = (text: string): string =>
  escapeControls(text.replace(ASCII_CONTROLS, ' '));

const MAX_CELL = 60;

export function formatCell(value: Json | undefined): string {
  const text = typeof value === 'string' ? value : JSON.stringify(value ?? null);
  const characters = value === null ? [] : [...printable(text.slice(0, 4 * MAX_CELL))];
  return characters.length > MAX_CELL
    ? `${characters.slice(0, MAX_CELL - 1).join('')}…`
    : characters.join('');
}

export function formatTable(headers: string[], rows: (Json | undefined)[][]): string {
  const table = new Table({
    head: headers.map(printable),
    style: { head: [], border: [], compact: true },
  });
  for (const row of rows) table.push(row.map(formatCell));
  return table.toString();
}

export function describeFailure(error: unknown): string {
  if (process.exitCode) return 'Interrupted.';
  const isOurs = error instanceof Error && error.constructor === Error && !('code' in error);
  const message = (isOurs ? undefined : databaseProblem(error)?.message) ?? messageOf(error);
  return message.split('\n').map(printable).join('\n');
}

export const printJson = (value: unknown): void =>
  console.log(escapeControls(JSON.stringify(value, null, 2)));
