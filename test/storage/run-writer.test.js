import { randomBytes } from 'node:crypto';
import test from 'ava';
import { LocalDirectory } from '#dist/storage/files/local-file-system.js';
import { DEFAULT_SEGMENT_SIZES, RunWriter } from '#dist/storage/segment/run-writer.js';
import { VectorBuilder } from '#dist/types/vector-builder.js';
import { scratchDirectory } from '../support/scratch.js';

test('a sync that fails while a segment is still being written fails the run, and is not tried again', async (t) => {
  const directory = new LocalDirectory(scratchDirectory());
  const file = directory.create('segment');
  let syncCount = 0;
  file.sync = async () => {
    if (syncCount++ === 0) throw new Error('the disk failed');
  };
  directory.create = () => file;
  const writer = new RunWriter(directory, () => 'segment', [{ storageClass: 'bytes' }], DEFAULT_SEGMENT_SIZES);
  for (let key = 0; key < 8; key++) {
    const [keys, values] = [Buffer.of(key), randomBytes(2 ** 20)].map((value) => {
      const builder = VectorBuilder.of('bytes');
      builder.append(value);
      return builder.vector();
    });
    writer.append({ rowCount: 1, keys, deleted: null, fields: [values] });
    await new Promise(setImmediate);
  }
  t.is(syncCount, 1);
  await t.throwsAsync(writer.finish(), { message: 'the disk failed' });
  t.is(syncCount, 1);
});
