import test from 'ava';
import { NO_CONTEXT } from '#dist/sql/expressions/context.js';
import { describeExpression } from '#dist/sql/expressions/describe.js';
import { compileSetFunction } from '#dist/sql/expressions/evaluate/scalar.js';
import { constant } from '#dist/sql/expressions/expression.js';
import { OUTCOME } from '#dist/sql/expressions/functions/outcome.js';
import { FUNCTION_DEFINITIONS } from '#dist/sql/expressions/functions/registry.js';
import { Resolver } from '#dist/sql/expressions/resolve/resolver.js';
import { SYSTEM_FUNCTIONS } from '#dist/sql/system/system-functions.js';
import { parseText } from '#dist/types/text-input.js';
import { formatText } from '#dist/types/text-output.js';
import { toStored } from '#dist/types/value.js';
import { EFFORT, Random, SEED } from '../../support/random.js';
import { orFailed } from './batches.js';

const context = { ...NO_CONTEXT, timeZone: 'Pacific/Apia' };
const resolver = new Resolver();

const TIMESTAMPS = ['infinity', '-infinity', '4713-01-01 BC', '294276-12-30', '2011-12-30 12:00', '2000-01-01'];
const EXTREMES = {
  boolean: ['t', 'f'],
  smallint: ['-32768', '0', '32767'],
  integer: ['-2147483648', '-1', '0', '1', '12', '2147483647'],
  bigint: ['-9223372036854775808', '-1', '0', '9007199254740992', '9223372036854775807'],
  numeric: ['0', '1', '-1', '1e-300', '-0.5', '1.0000000000000000001', '1e300', '-5999'],
  real: ['NaN', '-Infinity', '-0', '3e38'],
  double: ['NaN', 'Infinity', '-Infinity', '-0', '5e-324', '1e18', '-1.7e308'],
  text: [
    '',
    '\\',
    '%',
    '(',
    '😀',
    'constructor',
    '__proto__',
    'epoch',
    'julian',
    'week',
    'century',
    'hex',
    'YYYY J',
    '%0$s',
    '9.9',
  ],
  name: ['', 'utf8'],
  bytea: ['', '\\x00ff'],
  date: [...TIMESTAMPS, '5874897-12-31'],
  timestamp: TIMESTAMPS,
  timestamptz: TIMESTAMPS,
  interval: ['0', '1 us', '1 day', '-2147483648 months', '2147483647 days', '-2562047788 hours'],
};

function extreme(random, kind) {
  if (kind === 'array') {
    const type = { kind, element: { kind: 'integer' } };
    return constant(type, random.pick([null, [], [null], [1, 2]]));
  }
  const type = { kind: kind === 'element' ? 'integer' : kind in EXTREMES ? kind : random.pick(Object.keys(EXTREMES)) };
  return constant(type, random.chance(0.05) ? null : parseText(type, random.pick(EXTREMES[type.kind]), context));
}

/** What is wrong with the first values of an expression, if anything is. They must read back from their text. */
function faultIn(expression) {
  const { type } = expression;
  try {
    const values = orFailed(() => {
      const iterator = compileSetFunction(expression)([], context)[Symbol.iterator]();
      return [iterator.next().value, iterator.next().value];
    });
    for (const value of values === 'failed' ? [] : values) {
      if (value === null || value === undefined || type.kind === 'record') continue;
      const text = formatText(type, value, context);
      if (String(toStored(type, parseText(type, text, context))) !== String(toStored(type, value)))
        return `gave ${text}`;
    }
    return undefined;
  } catch (error) {
    return error.message;
  }
}

function faultsIn(expressions) {
  const described = expressions.map((expression) => [describeExpression(expression, String), faultIn(expression)]);
  return described.filter(([, fault]) => fault !== undefined).map((pair) => pair.join(': '));
}

test('at the ends of its arguments, every function gives a valid value or an error meant for the user', (t) => {
  const random = new Random(SEED);
  const calls = FUNCTION_DEFINITIONS.filter((definition) => !SYSTEM_FUNCTIONS.includes(definition))
    .filter(({ names }) => !['.', 'nullif', OUTCOME].includes(names[0]))
    .flatMap(({ names, parameters }) =>
      Array.from({ length: 30 * EFFORT }, () => {
        const args = parameters.map((kind) => extreme(random, kind));
        return orFailed(() => resolver.setFunction(names[0], args));
      }),
    )
    .filter((call) => call !== 'failed');
  t.deepEqual(faultsIn(calls), []);
  t.true(calls.length > 5000);
});

test('so does every cast', (t) => {
  const kinds = Object.keys(EXTREMES);
  const values = kinds.flatMap((kind) =>
    EXTREMES[kind].map((text) => constant({ kind }, parseText({ kind }, text, context))),
  );
  const casts = values.flatMap((value) =>
    kinds.map((kind) => orFailed(() => resolver.cast(value, { kind }, 'explicit'))),
  );
  t.deepEqual(faultsIn(casts.filter((cast) => cast !== 'failed')), []);
});
