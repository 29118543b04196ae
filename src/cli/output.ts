import { databaseProblem } from '../database/database-errors.js';
import { escapeControls } from '../json/text.js';
import { messageOf } from '../problem.js';

/** Line breaks, tabs and the other ASCII controls, which would break up a line of a table. */
const ASCII_CONTROLS = /[\0-\x1f]/g;

/** Users' text, for one line of a terminal. */
export const printable = (text: string): string =>
  escapeControls(text.replace(ASCII_CONTROLS, ' '));

export function describeFailure(error: unknown): string {
  if (process.exitCode) return 'Interrupted.';
  const isOurs = error instanceof Error && error.constructor === Error && !('code' in error);
  const message = (isOurs ? undefined : databaseProblem(error)?.message) ?? messageOf(error);
  return message.split('\n').map(printable).join('\n');
}

export const printJson = (value: unknown): void =>
  console.log(escapeControls(JSON.stringify(value, null, 2)));
