import { setImmediate } from 'node:timers/promises';
import test from 'ava';
import { TaskQueue } from '#dist/ingest/task-queue.js';

test('a slow task holds up neither the tasks after it, within a bound, nor the order of results', async (t) => {
  const endings = [];
  const run = (_, { number }) => new Promise((resolve) => endings.push(() => resolve(number)));
  const queue = new TaskQueue({ engine: { pool: { parallelism: 2, run } }, signal: new AbortController().signal });
  const numbers = [...Array(10).keys()];
  const results = [];
  const running = queue.runAll(
    numbers.map((number) => ({ number })),
    (number) => results.push(number),
  );
  const endAllFrom = async (first) => {
    for (let task = first; task < endings.length; task++) {
      endings[task]();
      await setImmediate();
    }
  };

  await setImmediate();
  t.is(endings.length, 4);
  await endAllFrom(1);
  t.deepEqual([endings.length, results], [6, []]);
  await endAllFrom(0);
  await running;
  await queue.stop();
  t.deepEqual(results, numbers);
});
