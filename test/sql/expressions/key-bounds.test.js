import test from 'ava';
import { compileScalar } from '#dist/sql/expressions/evaluate/scalar.js';
import { constantValue } from '#dist/sql/expressions/expression.js';
import { keyLocator, likePrefix, orderedColumnOf } from '#dist/sql/expressions/key-bounds.js';
import { Resolver } from '#dist/sql/expressions/resolve/resolver.js';
import { ByteWriter } from '#dist/types/byte-writer.js';
import { keyEncodingOf, writeKeyPart } from '#dist/types/key-encoding.js';
import { toStored } from '#dist/types/value.js';
import { EFFORT, Random, SEED } from '../../support/random.js';
import { columnOf, constantOf, newContext, randomRow } from './batches.js';
import { FAMILIES } from './samples.js';

const resolver = new Resolver();

function keyOf(type, stored) {
  const out = new ByteWriter();
  writeKeyPart(out, { encoding: keyEncodingOf(type), descending: false, nulls: 'never' }, stored);
  return out.written();
}

/** Negative, zero or positive as a column's value lies before, at or after a position. */
function orderAgainst(position, type, value) {
  if (position.kind === 'belowAll' || position.kind === 'aboveAll') return position.kind === 'belowAll' ? 1 : -1;
  const order = Buffer.compare(keyOf(type, toStored(type, value)), keyOf(type, position.stored));
  return order === 0 && position.kind === 'after' ? -1 : order;
}

test("a value's place among a column's keys agrees with comparing it to the column", (t) => {
  const random = new Random(SEED);
  const rows = Array.from({ length: 40 }, () => randomRow(random, 0.6, 0));
  const context = newContext();
  let located = 0;
  for (let i = 0; i < 1000 * EFFORT; i++) {
    const family = FAMILIES[random.pick(['number', 'number', 'string', 'time'])];
    const [column, other] = [columnOf(random.pick(family)), constantOf(random, random.pick(family))];
    const [less, greater] = ['<', '>'].map((operator) => resolver.compare(operator, column, other));
    if (constantValue(other) === null || orderedColumnOf(less.args[0]) === undefined) continue;
    const position = keyLocator(column.type, less.args[1].type)(compileScalar(less.args[1])([], context));
    const [isLess, isGreater] = [less, greater].map(compileScalar);
    t.deepEqual(
      rows.map((row) => orderAgainst(position, column.type, row[column.index])),
      rows.map((row) => isGreater(row, context) - isLess(row, context)),
    );
    located++;
  }
  t.true(located > 600);
});

test('a cast that merges or reorders values hides its column', (t) => {
  const under = (name, type) => orderedColumnOf(resolver.cast(columnOf(name), type, 'explicit'));
  t.deepEqual(under('int', { kind: 'double' }), columnOf('int'));
  t.is(under('big', { kind: 'double' }), undefined);
  t.is(under('money', { kind: 'numeric', precision: 10, scale: 0 }), undefined);
  t.is(under('int', { kind: 'text' }), undefined);
});

test("a pattern's prefix ends at its first wildcard that is not escaped", (t) => {
  t.deepEqual(['ab%c', '_a', 'a\\%b\\\\_', '😀%', ''].map(likePrefix), ['ab', '', 'a%b\\', '😀', '']);
});
