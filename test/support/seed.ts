const DEFAULT_SEED = 15;

/**
 * The seed of every random test. It is fixed, so that a failure can be repeated, and the tests must
 * hold for any other: try one with `TEST_SEED=123 npm test`.
 */
export const SEED = Number(process.env.TEST_SEED || DEFAULT_SEED);

if (!Number.isSafeInteger(SEED)) {
  throw new Error(`TEST_SEED must be a whole number, not "${process.env.TEST_SEED}".`);
}

/** How many runs a random test makes. `FUZZ_SCALE=10 npm test` makes ten times as many. */
export const scaled = (runs: number) => Math.ceil(runs * Number(process.env.FUZZ_SCALE || 1));
