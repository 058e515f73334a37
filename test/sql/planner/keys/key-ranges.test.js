import test from 'ava';
import { TreeLayout } from '#dist/engine/catalog/tree-layout.js';
import { constant, constantValue } from '#dist/sql/expressions/expression.js';
import { keyRangesOf } from '#dist/sql/planner/keys/key-ranges.js';
import { ByteWriter } from '#dist/types/byte-writer.js';
import { DOUBLE, INTEGER } from '#dist/types/data-type.js';
import { writeKeyPart } from '#dist/types/key-encoding.js';
import { EFFORT, Random, SEED } from '../../../support/random.js';

const VALUES = [null, -300, -1, 0, 1, 2, 255, 256];
const COMPARE = {
  '=': (a, b) => a === b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};
const ROWS = VALUES.flatMap((a) => VALUES.map((b) => [a, b]));

function randomLayout(random) {
  const columns = [0, 1].map((column) => ({ column, descending: random.chance(0.5), nullsFirst: random.chance(0.5) }));
  const index = { treeId: 2, columns, unique: false };
  return TreeLayout.of(
    { treeId: 1, key: [], columns: [{ type: INTEGER }, { type: INTEGER }], indexes: [index] },
    index,
  );
}

function randomCondition(random, depth, columns) {
  if (depth > 0 && random.chance(0.7)) {
    const conditions = Array.from({ length: 2 + random.below(3) }, () => randomCondition(random, depth - 1, columns));
    return { kind: random.pick(['and', 'or']), conditions };
  }
  const value = () =>
    random.chance(0.2) ? constant(DOUBLE, random.pick([0.5, -1e30, 1e30])) : constant(INTEGER, random.pick(VALUES));
  const kind = random.pick(['compare', 'compare', 'compare', 'in', 'null', 'not null']);
  const comparison = random.pick(Object.keys(COMPARE));
  return { kind, column: random.pick(columns), comparison, value: value(), values: [value(), value()] };
}

function holds(condition, row) {
  const value = row[condition.column];
  const passes = (comparison, { stored }) => value !== null && stored !== null && COMPARE[comparison](value, stored);
  switch (condition.kind) {
    case 'and':
      return condition.conditions.every((part) => holds(part, row));
    case 'or':
      return condition.conditions.some((part) => holds(part, row));
    case 'compare':
      return passes(condition.comparison, condition.value);
    case 'in':
      return condition.values.some((item) => passes('=', item));
    default:
      return (value === null) === (condition.kind === 'null');
  }
}

function rowsWithin(layout, condition) {
  const ranges = keyRangesOf(layout, condition, constantValue);
  return ROWS.filter((row) => {
    const out = new ByteWriter();
    for (const [i, part] of layout.keyParts.entries()) writeKeyPart(out, part, row[i]);
    const key = out.written();
    return ranges.some(({ start, end }) => key.compare(start) >= 0 && (end === null || key.compare(end) < 0));
  });
}

function checkRandomConditions(columns, check) {
  const random = new Random(SEED);
  for (let i = 0; i < 500 * EFFORT; i++) {
    const condition = randomCondition(random, 3, columns);
    check(
      rowsWithin(randomLayout(random), condition),
      ROWS.filter((row) => holds(condition, row)),
    );
  }
}

test('the ranges for a condition on the first column hold exactly the rows that pass it', (t) => {
  checkRandomConditions([0], (found, passing) => t.deepEqual(found, passing));
});

test('the ranges for any condition hold every row that passes it', (t) => {
  checkRandomConditions([0, 1], (found, passing) => t.true(passing.every((row) => found.includes(row))));
});

test('single values of one column let the next narrow the ranges', (t) => {
  const values = [constant(INTEGER, 0), constant(INTEGER, 1)];
  const conditions = [
    { kind: 'in', column: 0, values },
    { kind: 'compare', column: 1, comparison: '>', value: constant(INTEGER, 255) },
  ];
  t.deepEqual(rowsWithin(randomLayout(new Random(SEED)), { kind: 'and', conditions }), [
    [0, 256],
    [1, 256],
  ]);
});

test('two long lists are not multiplied out', (t) => {
  const values = Array.from({ length: 1000 }, (_, i) => constant(INTEGER, 2 * i));
  const conditions = [0, 1].map((column) => ({ kind: 'in', column, values }));
  t.is(keyRangesOf(randomLayout(new Random(SEED)), { kind: 'and', conditions }, constantValue).length, 1000);
});
