import test from 'ava';
import { openEngine } from '../../support/engine.js';
import { inBulk, TestTable } from '../../support/loading.js';

const host = await openEngine({ poolThreads: 2 });
test.after.always(() => host.close());

/** The bytes of shared memory that this thread allocates during some work. */
async function sharedBytesTakenBy(work) {
  const Original = SharedArrayBuffer;
  let totalBytes = 0;
  globalThis.SharedArrayBuffer = new Proxy(Original, {
    construct(_, [sizeBytes]) {
      if (/chunk-memory/.test(new Error().stack.split('\n')[2])) totalBytes += sizeBytes;
      return new Original(sizeBytes);
    },
  });
  await work().finally(() => {
    globalThis.SharedArrayBuffer = Original;
  });
  return totalBytes;
}

test('loads reuse their buffers, also when a cut falls inside quotes and when a load fails', async (t) => {
  const chunkBytes = 2 ** 16;
  const rows = Array.from({ length: 4000 }, (_, id) => `${id},"${'a line\n'.repeat(40)}"\n`).join('');
  const takenBytes = await sharedBytesTakenBy(async () => {
    for (let round = 0; round < 10; round++) {
      const table = await TestTable.create(host.engine, 'id int key, v text');
      await t.throwsAsync(table.load(`id,v\n0,a\nnone,b\n${rows}`, {}, { sizes: inBulk(chunkBytes) }));
      t.is((await table.load(`id,v\n${rows}`, {}, { sizes: inBulk(chunkBytes) })).count, 4000);
    }
  });
  t.true(takenBytes > 0 && takenBytes <= 16 * chunkBytes, `${takenBytes} bytes were allocated`);
});
