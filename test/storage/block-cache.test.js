import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import test from 'ava';
import { BlockCache } from '#dist/storage/segment/block-cache.js';

const SEGMENT = { high: 1, low: 2 };

test('an entry is found until the ring comes round to it, and its reader is told', (t) => {
  const cache = new BlockCache(BlockCache.allocate(65536));
  t.is(cache.find(SEGMENT, 0), -1);
  cache.insert(SEGMENT, 0, Buffer.from('first'));
  t.is(cache.find({ high: 9, low: 2 }, 0), -1);
  const at = cache.find(SEGMENT, 0);
  t.is(cache.memory.bytes.toString('utf8', at, at + 5), 'first');
  t.true(cache.isIntact());
  for (let item = 1; item < 40; item++) cache.insert(SEGMENT, item, Buffer.alloc(2000));
  t.false(cache.isIntact());
  t.is(cache.find(SEGMENT, 0), -1);
});

test('while another thread overwrites the ring, no entry that was intact is ever wrong', async (t) => {
  const buffer = BlockCache.allocate(65536);
  const writer = new Worker(
    `import(${JSON.stringify(import.meta.resolve('#dist/storage/segment/block-cache.js'))}).then(({ BlockCache }) => {
      const cache = new BlockCache(require('node:worker_threads').workerData);
      for (let i = 0; ; i++) cache.insert(${JSON.stringify(SEGMENT)}, i % 50, Buffer.alloc(2000 + (i % 50), i % 50));
    })`,
    { eval: true, workerData: buffer },
  );
  t.teardown(() => writer.terminate());
  await once(writer, 'online');
  const cache = new BlockCache(buffer);
  let wrong = 0;
  for (let item = 0, intact = 0; intact < 20_000; item = (item + 7) % 50) {
    const at = cache.find(SEGMENT, item);
    const isRight = at >= 0 && cache.memory.bytes.subarray(at, at + 2000).every((byte) => byte === item);
    if (at < 0 || !cache.isIntact()) continue;
    intact++;
    if (!isRight) wrong++;
  }
  t.is(wrong, 0);
});
