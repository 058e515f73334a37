import test from 'ava';
import { findBytes, findText } from '#dist/sql/expressions/patterns/find-part.js';
import { EFFORT, Random, SEED } from '../../support/random.js';

test("a search for a long part agrees with the runtime's own", (t) => {
  const random = new Random(SEED);
  const blocks = ['a', 'b', 'ab'.repeat(70), 'a'.repeat(130), 'aab'.repeat(50)];
  const textOf = (length) => Array.from({ length }, () => random.pick(blocks)).join('');
  for (let i = 0; i < 300 * EFFORT; i++) {
    const [text, part, from] = [textOf(60), textOf(3), random.pick([0, 1, 500])];
    t.is(findText(text, part, from), text.indexOf(part, from));
    t.is(findBytes(Buffer.from(text), Buffer.from(part)), text.indexOf(part));
  }
});
