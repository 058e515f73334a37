import test from 'ava';
import fc from 'fast-check';
import { ByteWriter } from '#dist/types/byte-writer.js';
import { Decimal } from '#dist/types/decimal.js';
import { readIntegerKey, skipKeyPart, writeKeyPart } from '#dist/types/key-encoding.js';
import { narrowInteger } from '#dist/types/value.js';
import { EFFORT, SEED } from '../support/random.js';

const RUNS = { seed: SEED, numRuns: 1500 * EFFORT };
const order = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const nearPowersOfTwo = fc
  .tuple(fc.bigInt(0n, 62n), fc.bigInt(-300n, 300n), fc.constantFrom(1n, -1n))
  .map(([bits, near, sign]) => sign * 2n ** bits + near);
const integers = fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), nearPowersOfTwo).map(narrowInteger);
const scaled = (text) => {
  const { unscaled, scale } = Decimal.fromPlainText(text);
  return unscaled * 10n ** BigInt(4 - scale);
};

const KINDS = {
  integer: [integers, order],
  float: [fc.double(), (a, b) => Number(Number.isNaN(a)) - Number(Number.isNaN(b)) || order(a, b)],
  text: [
    fc.string({ unit: fc.constantFrom('a', 'b', '\x01', 'é', '\uffff', '😀'), maxLength: 3 }),
    (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)),
  ],
  bytea: [fc.array(fc.constantFrom(0, 1, 2, 255), { maxLength: 3 }).map((bytes) => Buffer.from(bytes)), Buffer.compare],
  decimal: [
    fc.tuple(fc.bigInt(-1100n, 1100n), fc.nat(4)).map(([digits, scale]) => String(new Decimal(digits, scale))),
    (a, b) => order(scaled(a), scaled(b)),
  ],
};

function encode(part, value) {
  const out = new ByteWriter();
  writeKeyPart(out, part, value);
  return out.written();
}

for (const [encoding, [values, compare]] of Object.entries(KINDS)) {
  test(`${encoding} keys sort as their values do, whatever follows them`, (t) => {
    const parts = fc.record({
      encoding: fc.constant(encoding),
      descending: fc.boolean(),
      nulls: fc.constantFrom('first', 'last'),
    });
    const property = fc.property(parts, fc.option(values), fc.option(values), (part, a, b) => {
      const nullOrder = (Number(a === null) - Number(b === null)) * (part.nulls === 'last' ? 1 : -1);
      const expected = a === null || b === null ? nullOrder : compare(a, b) * (part.descending ? -1 : 1);
      const [x, y] = [encode(part, a), encode(part, b)];
      const followed = Buffer.concat([x, Buffer.from([0xff, 0])]);
      return (
        Buffer.compare(x, y) === expected &&
        (expected >= 0 || Buffer.compare(followed, y) < 0) &&
        skipKeyPart(followed, 0, part) === x.length
      );
    });
    t.notThrows(() => fc.assert(property, RUNS));
  });
}

test('an integer comes back from its key exactly', (t) => {
  const property = fc.property(integers, fc.boolean(), (value, descending) => {
    return (
      readIntegerKey(encode({ encoding: 'integer', descending, nulls: 'never' }, value), 0, descending ? 0xff : 0) ===
      value
    );
  });
  t.notThrows(() => fc.assert(property, RUNS));
});
