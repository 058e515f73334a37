import test from 'ava';

/**
 * Whether a suite can run. `needs` maps a description of each need to whether it is met:
 *
 *     if (requires({ psql: findProgram('psql') })) { test(...) }
 *
 * An unmet need shows as a skipped test, or as a failed one when CI is set.
 */
export function requires(needs) {
  const missing = Object.keys(needs).filter((name) => !needs[name]);
  if (missing.length === 0) return true;
  const title = `this suite needs ${missing.join(', ')}`;
  const declare = process.env.CI ? test : test.skip;
  declare(title, (t) => t.fail(title));
  return false;
}

/** Set by `npm run test:all`, for the slow scenarios that would take `npm test` past 20 minutes on two cores. */
export const RUNS_SLOW_TESTS = process.env.JAGUAR_TEST_SLOW === 'yes';
