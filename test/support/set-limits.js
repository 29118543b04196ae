// Node loads this before the program, for a test that has asked for it through `withLimits`.
import { LIMITS } from '../../dist/limits.js';

Object.assign(LIMITS, JSON.parse(process.env.TEST_LIMITS));
