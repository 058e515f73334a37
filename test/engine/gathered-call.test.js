import { setImmediate } from 'node:timers/promises';
import test from 'ava';
import { GatheredCall } from '#dist/engine/tasks/gathered-call.js';

test('nobody is answered by a call that began before they asked', async (t) => {
  let clock = 0;
  const gathered = new GatheredCall(async () => {
    const beganAt = ++clock;
    await setImmediate();
    return beganAt;
  });
  const ask = async (turnsBetween) => {
    for (let round = 0; round < 20; round++) {
      const askedAt = ++clock;
      t.true((await gathered.call()) > askedAt);
      for (let turn = 0; turn < turnsBetween; turn++) await setImmediate();
    }
  };
  await Promise.all([0, 1, 2, 5].map(ask));
});

test('callers who come back together share one call, and a lone caller is not held', async (t) => {
  const calls = [];
  const gathered = new GatheredCall(() => new Promise((resolve) => calls.push(resolve)));
  const ask = (count) => Promise.all(Array.from({ length: count }, () => gathered.call()));
  const answer = (asked) => {
    const { length } = calls;
    for (const resolve of calls.splice(0)) resolve();
    return asked.then(() => length);
  };
  t.is(await answer(ask(1)), 1);
  t.is(await answer(ask(1)), 1);
  t.is(await answer(ask(8)), 8);
  t.is(await answer(ask(8)), 1);
});

test('a failure reaches every caller, and the next call is made afresh', async (t) => {
  let isDown = true;
  const gathered = new GatheredCall(async () => {
    if (isDown) throw new Error('down');
  });
  await Promise.all([1, 2, 3].map(() => t.throwsAsync(gathered.call(), { message: 'down' })));
  isDown = false;
  await t.notThrowsAsync(gathered.call());
});
