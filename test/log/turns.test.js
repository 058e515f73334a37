import test from 'ava';
import { Turns } from '#dist/log/etcd/turns.js';

/** Whether `wait` has ended, judged before any timer can have fired. */
async function hasEnded(waiting) {
  let isOver = false;
  waiting.then(() => {
    isOver = true;
  });
  for (let step = 0; step < 5; step++) await undefined;
  return isOver;
}

test('a lone writer never waits', async (t) => {
  const turns = new Turns();
  for (let position = 1; position < 4; position++) {
    t.true(await hasEnded(turns.wait()));
    turns.won(position, 2, new Map());
  }
});

test('a winner stands back for those who wrote since its last win, and for those who claimed a turn', async (t) => {
  const turns = new Turns();
  turns.saw(1, 'b');
  turns.won(2, 2, new Map([['c', 1000]]));
  const waiting = turns.wait();
  turns.saw(3, 'b');
  t.false(await hasEnded(waiting));
  turns.saw(4, 'c');
  t.true(await hasEnded(waiting));
});

test('a turn comes with as many entries as writers awaited, and goes again if they were not theirs', async (t) => {
  const turns = new Turns();
  turns.saw(1, 'b');
  turns.won(2, 2, new Map([['c', 1000]]));
  const waiting = turns.wait();
  turns.heard(3);
  t.false(await hasEnded(waiting));
  turns.heard(4);
  t.true(await hasEnded(waiting));
  turns.saw(3, 'b');
  turns.saw(4, 'b');
  t.false(await hasEnded(turns.wait()));
});

test('a writer who has fallen silent is waited for once', async (t) => {
  const turns = new Turns();
  turns.saw(1, 'b');
  turns.won(2, 2, new Map());
  await turns.wait();
  turns.won(3, 2, new Map());
  t.true(await hasEnded(turns.wait()));
});

test('a claim grows with each loss, up to a bound, and a win resets it', (t) => {
  const turns = new Turns();
  const claims = Array.from({ length: 10 }, () => {
    turns.lost(2);
    return turns.claimMs;
  });
  t.deepEqual(claims, [12, 24, 48, 96, 192, 384, 768, 1000, 1000, 1000]);
  turns.won(1, 2, new Map());
  t.is(turns.claimMs, 6);
});
