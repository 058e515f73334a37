import { crc32 } from 'node:zlib';
import test from 'ava';
import { mayContain } from '#dist/storage/block/bloom-filter.js';
import { copyField } from '#dist/storage/block/chunk-lookup.js';
import { ChunkReader } from '#dist/storage/block/chunk-reader.js';
import { encodeBatch } from '#dist/storage/block/encode/encode-batch.js';
import { rankOf } from '#dist/storage/block/rank.js';
import { writeField } from '#dist/storage/record.js';
import { ByteWriter } from '#dist/types/byte-writer.js';
import { hashBytes, memoryOf } from '#dist/types/bytes.js';
import { CodedVector } from '#dist/types/coded-vector.js';
import { sliceVector, valueAt } from '#dist/types/vector.js';
import { VectorBuilder } from '#dist/types/vector-builder.js';
import { Random, SEED } from '../support/random.js';
import { same } from '../support/same.js';

const TYPES = { integer: { kind: 'bigint' }, float: { kind: 'double' }, bytes: { kind: 'text' } };

/** Kinds of column: the storage class, the most bytes a row may take in a full block, and how to draw a value. */
const COLUMNS = {
  'one number': ['integer', 0.01, () => 42],
  'small integers': ['integer', 0.9, (random) => 1_000_000 + random.below(100)],
  '32-bit integers': ['integer', 4.1, (random) => random.below(2 ** 32) - 2 ** 31],
  'integers at the edge of a double': [
    'integer',
    8.1,
    (random) => random.pick([1, -1]) * (2 ** 53 - 1 - random.below(3)),
  ],
  '64-bit integers': ['integer', 8.1, (random) => (random.chance(0.5) ? -(2n ** 63n) + BigInt(random.below(9)) : 5)],
  prices: ['float', 2.2, (random) => random.below(100_000) / 100],
  'awkward floats': [
    'float',
    8.1,
    (random) => random.pick([-0, 0.1 + 0.2, 1e300, 5e-324, Number.NaN, Number.NEGATIVE_INFINITY, 3]),
  ],
  'text of one length': ['bytes', 16.1, (random) => random.text(16)],
  'text of many lengths': ['bytes', 17, (random) => random.text(random.below(32))],
  'a few words': ['bytes', 0.3, (random) => random.pick(['Alameda', 'Berkeley', '', 'Ürümqi'])],
  'text with a long prefix': ['bytes', 6.1, (random) => `https://example.org/articles/${random.text(6)}`],
};

function vectorOf(storageClass, values) {
  const builder = VectorBuilder.of(storageClass);
  for (const value of values) builder.append(value);
  return builder.vector();
}

function risingKeys(count) {
  return vectorOf(
    'bytes',
    Array.from({ length: count }, (_, i) => `${1e4 + i}${'-'.repeat(i % 7)}`),
  );
}

/** The chunks of a block with one field, and that field's ranks. */
function encode(vector, rowCount, keys = risingKeys(rowCount)) {
  const { bytes, summary } = encodeBatch({ rowCount, keys, deleted: null, fields: [vector] });
  const [bloom, , , field] = [0, 8, 16, 24].map((at) => ({
    bytes: bytes.subarray(at === 0 ? 0 : summary.readUInt32LE(at - 8), summary.readUInt32LE(at)),
    checksum: summary.readUInt32LE(at + 4),
  }));
  return { bloom, field, min: summary.readDoubleLE(32), max: summary.readDoubleLE(40) };
}

for (const [name, [storageClass, rowBytes, draw]] of Object.entries(COLUMNS)) {
  test(`${name}: chunks are compact, and give every row back both in a scan and alone`, (t) => {
    const random = new Random(SEED);
    const blocks = [
      [4096, 0],
      [1, 0],
      [17, 0.5],
      [300, 1],
      [1000, 0.05],
    ].map(([count, nullRate]) => Array.from({ length: count }, () => (random.chance(nullRate) ? null : draw(random))));
    const buffer = new ByteWriter();
    const offsets = blocks.map((values) => {
      const offset = buffer.length;
      const { field, min, max } = encode(vectorOf(storageClass, values), values.length);
      buffer.append(field.bytes);
      const ranks = values.filter((value) => value !== null).map(rankOf);
      t.true(min === Math.min(...ranks) && max === Math.max(...ranks), `the ranks are ${min} to ${max}`);
      return offset;
    });
    t.true(offsets[1] / 4096 <= rowBytes, `${offsets[1] / 4096} bytes a row`);

    const [fields, expectedFields] = [new ByteWriter(), new ByteWriter()];
    const reader = new ChunkReader(storageClass, buffer);
    reader.begin(blocks.flat().length);
    for (const [block, values] of blocks.entries()) {
      reader.appendChunk(offsets[block], values.length);
      for (const [row, value] of values.entries()) {
        copyField(fields, storageClass, buffer.view, offsets[block], values.length, row);
        writeField(expectedFields, storageClass, value);
      }
    }
    const vector = reader.vector();
    same(
      t,
      blocks.flat().map((_, row) => valueAt(TYPES[storageClass], vector, row)),
      blocks.flat(),
    );
    t.true(fields.written().equals(expectedFields.written()));
  });
}

/** Writes each array of values as a chunk, and reads them all back as one vector. */
function scanned(storageClass, blocks) {
  const buffer = new ByteWriter();
  const offsets = blocks.map((values) => {
    const offset = buffer.length;
    buffer.append(encode(vectorOf(storageClass, values), values.length).field.bytes);
    return offset;
  });
  const reader = new ChunkReader(storageClass, buffer);
  reader.begin(blocks.flat().length);
  for (const [block, { length }] of blocks.entries()) reader.appendChunk(offsets[block], length);
  return reader.vector();
}

test('integers of every bit width are unpacked, however many there are', (t) => {
  const random = new Random(SEED);
  for (let width = 0; width <= 32; width++) {
    const draw = (_, row) => (row === 0 ? 2 ** width - 1 : random.below(2 ** width)) - 1000;
    const blocks = [2, 7, 8, 9, 333, 4096].map((length) => Array.from({ length }, draw).with(1, -1000));
    same(t, [...scanned('integer', blocks).values], blocks.flat());
  }
});

test('chunks keep their codes if all have dictionaries, and any slice of them has the right rows', (t) => {
  const random = new Random(SEED);
  const words = (...choices) => Array.from({ length: 200 }, () => random.pick(choices));
  const coded = [words('Alameda', 'Berkeley'), words('Berkeley', '', null, 'Concord')];
  const plain = Array.from({ length: 200 }, () => random.text(9));
  for (const blocks of [coded, [...coded, plain, ...coded], [words(null), ...coded]]) {
    const vector = scanned('bytes', blocks);
    t.is(vector instanceof CodedVector, blocks === coded);
    for (const from of [150, 0]) {
      const [slice, expected] = [sliceVector(vector, from), blocks.flat().slice(from)];
      same(
        t,
        expected.map((_, row) => valueAt(TYPES.bytes, slice, row)),
        expected,
      );
    }
  }
});

test('a Bloom filter passes every key that it has, and few others', (t) => {
  const keys = risingKeys(8000);
  const filter = memoryOf(encode(keys, 4000).bloom.bytes);
  const passes = Array.from({ length: 8000 }, (_, i) =>
    mayContain(filter.view, 0, filter.bytes.length, hashBytes(keys.view, keys.starts[i], keys.ends[i])),
  );
  t.true(passes.slice(0, 4000).every(Boolean));
  t.true(passes.slice(4000).filter(Boolean).length < 4000 * 0.035);
});

test("a chunk of any size has zlib's checksum", (t) => {
  const random = new Random(SEED);
  const text = Buffer.from(random.text(3 * 2 ** 20));
  const around = (size) => Array.from({ length: 40 }, (_, i) => size - 20 + i);
  const sizes = [...Array(700).keys(), ...around(8192 + 300), ...around(16_384 + 300), text.length];
  const wrong = sizes.filter((size) => {
    const { bytes, checksum } = encode(vectorOf('bytes', [text.subarray(0, size)]), 1).field;
    return checksum !== crc32(bytes);
  });
  t.deepEqual(wrong, []);
});

test('a block whose keys do not rise is refused', (t) => {
  for (const texts of [
    ['b', 'a'],
    ['a', 'a'],
    ['ab', 'a'],
    ['a', `${'x'.repeat(40)}b`, `${'x'.repeat(40)}a`],
  ]) {
    const keys = vectorOf('bytes', texts);
    t.throws(() => encode(keys, texts.length, keys), { message: 'the keys of a run do not rise' });
  }
});
