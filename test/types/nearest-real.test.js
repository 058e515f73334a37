import test from 'ava';
import { byteParser } from '#dist/types/byte-input.js';
import { formatFloat, parseFloatText } from '#dist/types/numbers/float.js';
import { Random, SEED } from '../support/random.js';

const realOf = (bits) => new Float32Array(Uint32Array.of(bits).buffer)[0];

test('a decimal a hair from halfway between two reals goes to the nearer, and a tie to the even one', (t) => {
  const random = new Random(SEED);
  for (const bits of [1, 0x7f_ffff, 0x3f7f_ffff, ...Array.from({ length: 300 }, () => 1 + random.below(0x7f7f_fffe))]) {
    const [low, high] = [realOf(bits), realOf(bits + 1)];
    const halfway = BigInt((low + high) * 2 ** 149) * 5n ** 150n * 10n ** 30n;
    const read = (sign, offset) => parseFloatText('real', `${sign}${halfway + offset}e-180`);
    t.deepEqual([read('', -1n), read('', 0n), read('', 1n)], [low, bits % 2 === 0 ? low : high, high]);
    t.deepEqual([read('-', -1n), read('-', 1n)], [-low, -high]);
  }
});

test('the least and the greatest real are reached from just inside their ranges', (t) => {
  t.is(parseFloatText('real', '3.4028235677973366e38'), realOf(0x7f7f_ffff));
  t.is(parseFloatText('real', '7.0064923216240854e-46'), realOf(1));
  for (const text of ['3.4028235677973367e38', '7.0064923216240853e-46', '1e39', '1e400']) {
    t.throws(() => parseFloatText('real', text), { code: '22003' });
  }
});

test('a real whose shortest digits are nearly halfway to its neighbour is printed and read back', (t) => {
  const [value, neighbour] = [realOf(0x15ae_43fd), realOf(0x15ae_43fe)];
  t.deepEqual([formatFloat('real', value), formatFloat('real', neighbour)], ['7.038531e-26', '7.0385313e-26']);
  t.is(parseFloatText('real', '7.038531e-26'), value);
});

test('a real is read from bytes with one rounding too', (t) => {
  const parse = byteParser({ kind: 'real' }, { timeZone: 'UTC' });
  const nearlyHalfway = Array.from({ length: 2000 }, (_, i) => (8 + (2 * i + 1) * 2 ** -21).toPrecision(15));
  const hard = nearlyHalfway.filter((text) => Math.fround(Number(text)) !== parseFloatText('real', text));
  t.not(hard.length, 0);
  for (const text of hard) t.is(parse(Buffer.from(text), 0, text.length), parseFloatText('real', text));
});
