import { pathToFileURL } from 'node:url';
import type { LIMITS } from '../../src/limits.js';

const SET_LIMITS = pathToFileURL('test/support/set-limits.js');

/** The environment of a server or a command in which these entries of `LIMITS` are replaced. */
export function withLimits(limits: { [Name in keyof typeof LIMITS]?: number }, nodeOptions = '') {
  return {
    TEST_LIMITS: JSON.stringify(limits),
    NODE_OPTIONS: `--import=${SET_LIMITS} ${nodeOptions}`,
  };
}
