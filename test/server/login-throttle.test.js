import test from 'ava';
import { LoginThrottle } from '#dist/server/login-throttle.js';

test('each wrong password waits longer, up to a limit, and a right one starts afresh', (t) => {
  const throttle = new LoginThrottle();
  let nowMs = 0;
  const waits = [false, false, false, false, false, true, false].map((matches) => {
    const waitMs = throttle.schedule('a', matches, nowMs);
    nowMs += waitMs;
    return waitMs;
  });
  t.deepEqual(waits, [250, 500, 1000, 2000, 2000, 0, 250]);
});

test('guesses made at once queue up, and a right one among them gains nothing', (t) => {
  const throttle = new LoginThrottle();
  const waits = [false, false, true, false, false, false, false, true].map((matches) =>
    throttle.schedule('a', matches, 0),
  );
  t.deepEqual(waits, [250, 750, 750, 1750, 3750, 5750, undefined, undefined]);
  t.is(throttle.schedule('b', true, 0), 0);
  t.is(throttle.schedule('a', true, 5750), 0);
});

test('failures are forgotten in time, and when there are too many sources', (t) => {
  const throttle = new LoginThrottle();
  throttle.schedule('a', false, 0);
  t.is(throttle.schedule('a', false, 3_600_000), 250);
  for (let source = 0; source < 10_000; source++) throttle.schedule(String(source), false, 3_600_000);
  t.is(throttle.schedule('a', false, 3_600_000), 250);
});
