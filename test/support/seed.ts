const DEFAULT_SEED = 15;

/**
 * The seed of every random test. It is fixed, so that a failure can be repeated, and the tests must
 * hold for any other: try one with `TEST_SEED=123 npm test`.
 */
export const SEED = Number(process.env.TEST_SEED || DEFAULT_SEED);

if (!Number.isSafeInteger(SEED)) {
  throw new Error(`TEST_SEED must be a whole number, not "${process.env.TEST_SEED}".`);
}
