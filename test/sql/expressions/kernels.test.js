import { isDeepStrictEqual } from 'node:util';
import test from 'ava';
import { describeExpression } from '#dist/sql/expressions/describe.js';
import { compileScalar } from '#dist/sql/expressions/evaluate/scalar.js';
import { compileFilter, compileVector } from '#dist/sql/expressions/evaluate/vector.js';
import { and, constant, isNull, not, or } from '#dist/sql/expressions/expression.js';
import { foldConstants } from '#dist/sql/expressions/fold.js';
import { numberLiteral, Resolver } from '#dist/sql/expressions/resolve/resolver.js';
import { TEXT } from '#dist/types/data-type.js';
import { valueAt } from '#dist/types/vector.js';
import { EFFORT, Random, SEED } from '../../support/random.js';
import { columnOf, constantOf, newContext, orFailed, parameterOf, randomBatch, randomRow, typeOf } from './batches.js';
import { FAMILIES, TYPES } from './samples.js';

const resolver = new Resolver();
const KINDS = { ...FAMILIES, bool: ['bool'], bytes: ['bytes'], span: ['span'] };
const COMPARISONS = ['=', '<>', '<', '<=', '>', '>='];

/** A random expression of a family of types, made mostly of what has a kernel. */
function randomExpression(random, family, depth) {
  const part = (of = family) => randomExpression(random, of, depth - 1);
  const fixed = (of) =>
    random.chance(0.3) ? parameterOf(random.pick(KINDS[of])) : constantOf(random, random.pick(KINDS[of]));
  const small = () => numberLiteral(String(random.below(5)));
  if (depth <= 0 || random.chance(0.15))
    return random.chance(0.75) ? columnOf(random.pick(KINDS[family])) : fixed(family);

  const other = random.pick(['whole', 'exact', 'decimal', 'number', 'string', 'time', 'bytes', 'span', 'bool']);
  const list = () => Array.from({ length: random.pick([2, 3, 12]) }, () => fixed(other));
  const arithmetic = (operators) => () => resolver.operator(random.pick(operators), [part(), part()]);
  const castFrom = (from) => () => resolver.cast(part(from), typeOf(random.pick(KINDS[family])), 'explicit');
  const interval = () => {
    const name = random.pick(KINDS[other]);
    const limit = () => (random.chance(0.3) ? parameterOf(name) : constantOf(random, name));
    const bound = () => resolver.compare(random.pick(COMPARISONS.slice(2)), columnOf(name), limit());
    return random.pick([and, or])([bound(), bound()]);
  };
  const makers = {
    bool: [
      () => resolver.compare(random.pick(COMPARISONS), part(other), part(other)),
      () => resolver.compare(random.pick(COMPARISONS), part(other), fixed(other)),
      interval,
      () => and([part(), part(), part()]),
      () => or([part(), part(), part()]),
      () => not(part()),
      () => isNull(part(other)),
      () => resolver.inList(part(other), list()),
      () =>
        resolver.quantified(random.pick(['any', 'all']), random.pick(['=', '<>']), part(other), resolver.array(list())),
      () =>
        resolver.match(
          random.pick(['like', 'ilike']),
          part('string'),
          constant(
            TEXT,
            `${random.pick(['', '%'])}${random.text(random.below(4), 'aabé😀%_')}${random.pick(['', '%'])}`,
          ),
        ),
    ],
    whole: [arithmetic(['+', '-', '*', '/', '%']), castFrom('exact'), () => resolver.call('length', [part('string')])],
    exact: [
      arithmetic(['+', '-', '*', '%']),
      castFrom('exact'),
      () => resolver.operator(random.pick(['+', '-']), [part()]),
    ],
    decimal: [
      arithmetic(['+', '-', '*', '/']),
      castFrom('exact'),
      () => resolver.call('extract', [constant(TEXT, random.pick(['year', 'doy', 'hour'])), part('time')]),
    ],
    number: [arithmetic(['+', '-', '*', '/']), castFrom('number')],
    string: [
      castFrom('exact'),
      castFrom('string'),
      () => resolver.call('substr', [part(), small(), small()]),
      () => resolver.call('left', [part(), small()]),
      () => resolver.call(random.pick(['upper', 'lower']), [part()]),
      () => resolver.operator('||', [part(), part()]),
    ],
    time: [castFrom('time')],
  };
  const conditionals = [
    () => resolver.call('coalesce', [part(), part(), part()]),
    () =>
      resolver.case(
        [0, 1].map(() => ({ when: part('bool'), result: part() })),
        part(),
      ),
  ];
  return random.pick(family in makers && random.chance(0.8) ? makers[family] : conditionals)();
}

/** Runs each compiled expression over several batches, as a scan does, with the parameters changing between them. */
function differences(families, compile, expectedOf) {
  const random = new Random(SEED);
  const batches = Array.from({ length: 60 }, () => randomBatch(random));
  const found = [];
  let compared = 0;
  for (let i = 0; i < 1500 * EFFORT; i++) {
    const expression = randomExpression(random, random.pick(families), 1 + random.below(3));
    const context = newContext();
    const scalar = compileScalar(expression);
    const evaluate = compile(expression, context);
    for (let run = 0; run < 4; run++) {
      if (run % 2 === 0) context.parameters = randomRow(random, 0.2, 0.05);
      const batch = random.pick(batches);
      const values = orFailed(() => Array.from(batch.rows, (row) => scalar(batch.values[row], context)));
      const expected = expectedOf(values, batch);
      if (expected === undefined) continue;
      if (values !== 'failed') compared++;
      if (
        isDeepStrictEqual(
          orFailed(() => evaluate(batch)),
          expected,
        )
      )
        continue;
      found.push(describeExpression(expression, (index) => Object.keys(TYPES)[index]));
    }
  }
  return { found, compared };
}

function assertNone(t, { found, compared }) {
  t.deepEqual(found, []);
  t.true(compared > 3000);
}

test('a vector holds what the scalar evaluator gives for each row, and fails when that does', (t) => {
  const compile = (expression, context) => {
    const evaluate = compileVector(expression, context);
    return ({ columns, rows }) => {
      const vector = evaluate(columns, rows, rows.length);
      return Array.from(rows, (row) => valueAt(expression.type, vector, row));
    };
  };
  assertNone(
    t,
    differences(
      Object.keys(KINDS).filter((family) => family !== 'any'),
      compile,
      (values) => values,
    ),
  );
});

test('a filter keeps exactly the rows that the scalar evaluator finds true, also in place', (t) => {
  const compile = (condition, context) => {
    const select = compileFilter(condition, context);
    return ({ columns, rows }) => {
      const selection = rows.slice();
      return selection.slice(0, select(columns, selection, rows.length, selection));
    };
  };
  // A filter may drop a row at a null, before the part that would have failed.
  const trueRows = (values, { rows }) => (values === 'failed' ? undefined : rows.filter((_, i) => values[i] === true));
  assertNone(t, differences(['bool'], compile, trueRows));
});

test('folding constants changes no value, and what it gives can be sent to another thread', (t) => {
  const compile = (expression, context) => {
    const evaluate = compileScalar(structuredClone(foldConstants(expression)));
    const comparable = (value) => (value instanceof Uint8Array ? Buffer.from(value) : value);
    return ({ values, rows }) => Array.from(rows, (row) => comparable(evaluate(values[row], context)));
  };
  assertNone(
    t,
    differences(['bool', 'exact', 'string', 'bytes', 'span'], compile, (values) =>
      values === 'failed' ? undefined : values,
    ),
  );
});

test('folding drops the branches that cannot be taken', (t) => {
  const [flag, value] = [columnOf('bool'), columnOf('int')];
  const [one, nothing] = [numberLiteral('1'), constant(value.type, null)];
  const always = resolver.compare('=', one, one);
  const branches = [not(always), flag, always, flag].map((when, i) => ({ when, result: numberLiteral(String(i)) }));
  const folded = (expression) => describeExpression(foldConstants(expression), () => 'c');
  t.is(folded(resolver.case(branches, value)), 'CASE WHEN c THEN 1 ELSE 2 END');
  t.is(folded(resolver.call('coalesce', [nothing, value, one, value])), 'COALESCE(c, 1)');
  t.is(folded(resolver.call('coalesce', [nothing, value])), 'c');
});
