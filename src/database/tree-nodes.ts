import { expectString } from '../json/expect.js';
import { decodeCursor } from '../json/cursor.js';
import type { PageRequest } from '../json/parameters.js';
import { invalid, Problem } from '../problem.js';
import { cycleIn, cycleProblem, serverError, SQL_STATE } from './database-errors.js';

/** Puts the database's refusals of a node's `parent` into words. */
export const explainParentError =
  (noun: string, code: string) =>
  (error: unknown): never => {
    const cycle = cycleIn(error);
    if (cycle) throw cycleProblem(cycle, code);
    if (serverError(error)?.state !== SQL_STATE.foreignKey) throw error;
    throw invalid('/parent', `names no ${noun}; create the parent first`);
  };

export const explainInUse =
  (detail: string) =>
  (error: unknown): never => {
    const state = serverError(error)?.state;
    throw state === SQL_STATE.foreignKey || state === SQL_STATE.restrict ? new Problem('in_use', detail) : error;
  };

interface CodePage {
  where: { code: { gt: string } } | undefined;
  orderBy: { code: 'asc' };
  take: number;
}

/** Arguments of `findMany` for one page by code, with a row to spare. */
export const pageByCode = ({ take, after }: PageRequest): CodePage => ({
  where: after === undefined ? undefined : { code: { gt: decodeCursor(after, expectString) } },
  orderBy: { code: 'asc' },
  take: take + 1,
});
