import { createContext, Script } from 'node:vm';

const context = createContext({});
const callWork = new Script('work()');

/**
 * Runs synchronous work, and gives undefined if it is not done in time. This stops even a regular
 * expression.
 */
export function withinDeadline<T>(milliseconds: number, work: () => T): T | undefined {
  context.work = work;
  try {
    return callWork.runInContext(context, { timeout: milliseconds }) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  } finally {
    context.work = undefined;
  }
}
