import test from 'ava';
import { hashRows } from '#dist/sql/executor/hash/hash-rows.js';
import { ABSENT, KeyTable } from '#dist/sql/executor/hash/key-table.js';
import { RowBuffer } from '#dist/sql/executor/vectors/row-buffer.js';
import { BIGINT, TEXT } from '#dist/types/data-type.js';
import { Random } from '../../support/random.js';

function batchOf(type, keys) {
  const buffer = RowBuffer.of([type]);
  for (const key of keys) buffer.builders[0].append(key);
  buffer.count = keys.length;
  return buffer.batch();
}

/** Among this many keys, about ten pairs share a 32-bit hash. */
const CANDIDATES = 300_000;

function collidingKeys(type, draw) {
  const keys = Array.from({ length: CANDIDATES }, draw);
  const hashes = new Int32Array(keys.length);
  hashRows([type], batchOf(type, keys), hashes);
  const seen = new Map();
  for (const [i, hash] of hashes.entries()) {
    if (seen.has(hash) && seen.get(hash) !== keys[i]) return [seen.get(hash), keys[i]];
    seen.set(hash, keys[i]);
  }
  throw new Error('no two keys have the same hash');
}

const random = new Random(1);
const DRAWS = [
  ['integers', BIGINT, () => random.below(2 ** 20) * 2 ** 32 + random.below(2 ** 32)],
  ['texts', TEXT, () => random.below(2 ** 32).toString(36)],
];

for (const [name, type, draw] of DRAWS) {
  test(`${name} with the same hash are told apart`, (t) => {
    const [a, b] = collidingKeys(type, draw);
    const table = new KeyTable([type]);
    const numbers = (method, keys) => [...table[method](batchOf(type, keys)).subarray(0, keys.length)];
    t.deepEqual(numbers('add', [a]), [0]);
    t.deepEqual(numbers('find', [b, a]), [ABSENT, 0]);
    t.deepEqual(numbers('add', [b, a, b]), [1, 0, 1]);
    t.deepEqual(numbers('find', [b, a]), [1, 0]);
  });
}

test('an integer is the same key in a vector of doubles and in a wide one', (t) => {
  const table = new KeyTable([BIGINT]);
  const keys = [0, -1, 2 ** 40, -(2 ** 53 - 1), null];
  table.add(batchOf(BIGINT, keys));
  t.deepEqual([...table.add(batchOf(BIGINT, [2n ** 62n, ...keys])).subarray(0, 6)], [5, 0, 1, 2, 3, 4]);
  t.deepEqual([...table.find(batchOf(BIGINT, keys)).subarray(0, 5)], [0, 1, 2, 3, 4]);
});
