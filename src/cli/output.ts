import { databaseProblem } from '../database/database-errors.js';
import { messageOf } from '../problem.js';

/** Users' text must not move a terminal's cursor or change its colours. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

export function describeFailure(error: unknown): string {
  if (process.exitCode) return 'Interrupted.';
  const isOurs = error instanceof Error && error.constructor === Error && !('code' in error);
  const message = (isOurs ? undefined : databaseProblem(error)?.message) ?? messageOf(error);
  return message.split('\n').map(printable).join('\n');
}

export const printJson = (value: unknown): void => console.log(JSON.stringify(value, null, 2));
