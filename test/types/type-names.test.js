import test from 'ava';
import { DEFAULT_FORMAT_SETTINGS } from '#dist/types/format-settings.js';
import { parseText } from '#dist/types/text-input.js';
import { asColumnType, declaredTypeName, typeFromName, typeName } from '#dist/types/type-names.js';

const read = (type, text) => String(parseText(type, text, DEFAULT_FORMAT_SETTINGS));
const codeOf = (t, work) => t.throws(work).code;

test("the manual's types keep their spelling, and go by PostgreSQL's names on the wire", (t) => {
  const types = [typeFromName('char', [16]), typeFromName('int', [8]), typeFromName('float', [16, 3])];
  t.deepEqual(types.map(declaredTypeName), ['char(16)', 'int(8)', 'float(16.3)']);
  t.deepEqual(types.map(typeName), ['character varying(16)', 'bigint', 'numeric(16,3)']);
});

test('char(N) is not padded, and refuses a longer value', (t) => {
  const type = typeFromName('char', [3]);
  t.is(read(type, 'a'), 'a');
  t.is(
    codeOf(t, () => read(type, 'abcd')),
    '22001',
  );
});

test('int(N) holds N digits, whatever the sign', (t) => {
  for (const digits of [1, 4, 15, 16, 18]) {
    const type = typeFromName('int', [digits]);
    const largest = '9'.repeat(digits);
    t.deepEqual([read(type, largest), read(type, `-${largest}`)], [largest, `-${largest}`]);
    t.is(
      codeOf(t, () => read(type, `-1${'0'.repeat(digits)}`)),
      '22003',
    );
  }
  t.is(
    codeOf(t, () => read(typeFromName('int', [32]), '9223372036854775808')),
    '22003',
  );
});

test('float(P.S) is exact, where float(P) chooses a binary float', (t) => {
  t.is(read(typeFromName('float', [20, 3]), '12345678901234567.8905'), '12345678901234567.891');
  t.deepEqual(
    [[24], [25], []].map((size) => typeFromName('float', size).kind),
    ['real', 'double', 'double'],
  );
});

test("a misspelt type is told apart from one of PostgreSQL's that is not supported", (t) => {
  t.is(
    codeOf(t, () => typeFromName('integr')),
    '42704',
  );
  t.is(
    codeOf(t, () => typeFromName('constructor')),
    '42704',
  );
  t.like(
    t.throws(() => typeFromName('jsonb')),
    { code: '0A000', message: 'the type jsonb is not supported' },
  );
  t.is(
    codeOf(t, () => asColumnType(typeFromName('interval'))),
    '0A000',
  );
  t.is(
    codeOf(t, () => read({ kind: 'numeric' }, 'NaN')),
    '0A000',
  );
});

test('sizes that no type can have are refused', (t) => {
  const sizes = { varchar: [0], numeric: [1001], float: [54], int: [4, 2] };
  for (const [name, modifiers] of Object.entries(sizes))
    t.is(
      codeOf(t, () => typeFromName(name, modifiers)),
      '22023',
    );
  t.is(
    codeOf(t, () => typeFromName('text', [4])),
    '42601',
  );
});
