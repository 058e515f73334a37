import { FRAME_ID_BYTES, writeFrame } from '../../log/frame.js';
import { signatureOf } from '../../storage/files/format.js';
import { beginRecord, endKey, endStoredRecord, writeFieldAt } from '../../storage/record.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { ALL_KEYS } from '../../types/key-range.js';
import type { BytesVector } from '../../types/vector.js';
import { relationsOf } from '../catalog/catalog.js';
import { TREE_KEY } from '../catalog/tree-layout.js';
import type { Engine } from '../engine.js';
import type { TreeReader } from '../read/read-view.js';
import { TimeSlice } from '../tasks/time-slice.js';
import { BACKUP_FORMAT, FRAME_TARGET_BYTES } from './backup-format.js';

/** Every database and user as of one snapshot, while writes go on. */
export async function* backUp(engine: Engine, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  await engine.catchUp();
  const transaction = engine.begin();
  let frameCount = 0;
  const frame = (treeId: number, payload: Uint8Array): Uint8Array => {
    const id = Buffer.alloc(FRAME_ID_BYTES);
    id.writeUInt32LE(treeId);
    const out = new ByteWriter();
    writeFrame(out, ++frameCount, id, payload);
    return out.written();
  };
  try {
    const { data } = transaction.catalog;
    const view = transaction.view();
    const slice = new TimeSlice(signal);
    yield signatureOf(BACKUP_FORMAT);
    yield frame(0, Buffer.from(JSON.stringify(data)));
    for (const { table, index } of data.tables.flatMap(relationsOf)) {
      const reader = view.read(table, index);
      for await (const records of recordsOf(reader, slice)) yield frame(reader.layout.treeId, records);
    }
    yield frame(0, new Uint8Array(0));
  } finally {
    transaction.rollback();
  }
}

async function* recordsOf(reader: TreeReader, slice: TimeSlice): AsyncGenerator<Uint8Array> {
  const { fields, fieldColumns } = reader.layout;
  const cursor = reader.scan({ ranges: [ALL_KEYS], columns: [TREE_KEY, ...fieldColumns] });
  const out = new ByteWriter();
  for (let batch = cursor.next(); batch !== undefined; batch = cursor.next()) {
    const { rowCount, columns } = batch;
    const keys = columns[0] as BytesVector;
    for (let row = 0; row < rowCount; row++) {
      const record = beginRecord(out);
      out.copy(keys.view, keys.starts[row], keys.ends[row]);
      endKey(out, record);
      for (let field = 0; field < fields.length; field++)
        writeFieldAt(out, fields[field].storageClass, columns[field + 1], row);
      endStoredRecord(out, record);
      if (out.length < FRAME_TARGET_BYTES) continue;
      yield out.written();
      out.length = 0;
    }
    await slice.pause();
  }
  if (out.length > 0) yield out.written();
}
