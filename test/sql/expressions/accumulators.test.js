import test from 'ava';
import { createAccumulator } from '#dist/sql/expressions/aggregates/create-accumulator.js';
import { Resolver } from '#dist/sql/expressions/resolve/resolver.js';
import { comparatorOf } from '#dist/types/compare.js';
import { Decimal } from '#dist/types/decimal.js';
import { addDecimals, decimalOf } from '#dist/types/numbers/decimal-math.js';
import { numberVector } from '#dist/types/vector.js';
import { rowNumbers, VectorBuilder } from '#dist/types/vector-builder.js';
import { EFFORT, Random, SEED } from '../../support/random.js';
import { columnOf, newContext, randomBatch } from './batches.js';
import { FAMILIES } from './samples.js';

const resolver = new Resolver();
const GROUP_COUNT = 5;
const GROUPS = Array.from({ length: GROUP_COUNT }, (_, group) => group);

function accumulate(call, batches) {
  const accumulator = createAccumulator(call, newContext());
  accumulator.reserve(GROUP_COUNT);
  for (const { columns, rows, groups } of batches) accumulator.update(columns, rows, rows.length, groups);
  return accumulator;
}

/** Accumulates each batch apart, and merges the partial states in order. */
function merged(call, batches) {
  const total = accumulate(call, []);
  for (const batch of batches) {
    const part = accumulate(call, [batch]);
    const builders = part.stateClasses.map((storageClass) => VectorBuilder.of(storageClass));
    for (const group of GROUPS) part.writeState(group, builders);
    total.merge(
      builders.map((builder) => builder.vector()),
      rowNumbers(GROUP_COUNT),
      GROUP_COUNT,
      rowNumbers(GROUP_COUNT),
    );
  }
  return total;
}

/** The last group stays empty, and some batches have all their rows in the first. */
function groupedBatches(random) {
  return Array.from({ length: 6 }, () => {
    const batch = randomBatch(random);
    return { ...batch, groups: random.chance(0.25) ? null : batch.rows.map(() => random.below(GROUP_COUNT - 1)) };
  });
}

const resultsOf = (accumulator) => GROUPS.map((group) => accumulator.result(group));
const asDecimal = (value) => (value instanceof Decimal ? value : decimalOf(value));

test('count, sum, min and max equal a plain loop over each group, with a filter or without', (t) => {
  const random = new Random(SEED);
  for (let round = 0; round < 10 * EFFORT; round++) {
    const batches = groupedBatches(random);
    const filter = random.chance(0.5) ? columnOf('bool') : undefined;
    for (const name of [...FAMILIES.number, ...FAMILIES.string, ...FAMILIES.time, 'span']) {
      const argument = columnOf(name);
      const compare = comparatorOf(argument.type);
      const results = (aggregate) =>
        resultsOf(accumulate({ ...resolver.aggregate(aggregate, [argument]), filter }, batches));
      const sorted = GROUPS.map((group) =>
        batches
          .flatMap(({ values, rows, groups }) =>
            [...rows].filter((_, i) => (groups?.[i] ?? 0) === group).map((row) => values[row]),
          )
          .filter((row) => row[argument.index] !== null && (filter === undefined || row[filter.index]))
          .map((row) => row[argument.index])
          .sort(compare),
      );
      const isAt = (position) => (value, group) =>
        value === null ? sorted[group].length === 0 : compare(value, sorted[group].at(position)) === 0;
      t.deepEqual(
        results('count'),
        sorted.map(({ length }) => length),
        name,
      );
      t.true(results('min').every(isAt(0)), name);
      t.true(results('max').every(isAt(-1)), name);
      if (!FAMILIES.exact.includes(name)) continue;
      const sums = sorted.map((values) =>
        values.length === 0 ? 'null' : String(values.map(asDecimal).reduce(addDecimals)),
      );
      t.deepEqual(results('sum').map(String), sums, name);
    }
  }
});

test('merging partial states gives what one pass gives', (t) => {
  const random = new Random(SEED);
  const calls = [
    ...['sum', 'avg', 'min', 'max', 'stddev', 'count', 'array_agg'].flatMap((name) =>
      FAMILIES.exact.map((type) => [name, type]),
    ),
    ...['text', 'double', 'stamp', 'span'].flatMap((type) => [
      ['max', type],
      ['array_agg', type],
    ]),
    ...[['count'], ['avg', 'span'], ['bool_or', 'bool'], ['bit_xor', 'big'], ['string_agg', 'text', 'short']],
  ].map(([name, ...types]) => resolver.aggregate(name, types.map(columnOf)));
  for (let round = 0; round < 5 * EFFORT; round++) {
    const batches = groupedBatches(random);
    for (const call of calls)
      t.deepEqual(resultsOf(merged(call, batches)), resultsOf(accumulate(call, batches)), call.name);
  }
});

test('merged sums and variances of floats differ from one pass only by rounding', (t) => {
  const batches = groupedBatches(new Random(SEED));
  const argument = resolver.cast(columnOf('rate'), { kind: 'double' }, 'implicit');
  for (const name of ['sum', 'avg', 'var_samp', 'stddev_pop']) {
    const call = resolver.aggregate(name, [argument]);
    const [parts, whole] = [merged, accumulate].map((run) =>
      resultsOf(run(call, batches)).map((value) => value?.toPrecision(9)),
    );
    t.deepEqual(parts, whole, name);
    t.not(whole[0], undefined);
  }
});

test('a sum stays exact after it has outgrown a double', (t) => {
  const columns = [];
  columns[columnOf('big').index] = numberVector(new Float64Array(1000).fill(Number.MAX_SAFE_INTEGER), null);
  const call = resolver.aggregate('sum', [columnOf('big')]);
  for (const groups of [null, new Int32Array(1000)]) {
    const accumulator = accumulate(call, [{ columns, rows: rowNumbers(1000).subarray(0, 1000), groups }]);
    t.is(String(accumulator.result(0)), '9007199254740991000');
  }
});

test('an accumulator reports the memory that it holds, and clearing it forgets its groups', (t) => {
  const batches = groupedBatches(new Random(SEED));
  for (const name of ['array_agg', 'max']) {
    const call = resolver.aggregate(name, [columnOf('text')]);
    const accumulator = accumulate(call, batches);
    const full = accumulator.sizeBytes;
    accumulator.clear();
    t.true(accumulator.sizeBytes < full);
    accumulator.reserve(GROUP_COUNT);
    t.deepEqual(resultsOf(accumulator), new Array(GROUP_COUNT).fill(null));
  }
});
