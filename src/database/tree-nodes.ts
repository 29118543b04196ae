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
    throw state === SQL_STATE.foreignKey || state === SQL_STATE.restrict
      ? new Problem('in_use', detail)
      : error;
  };
