import { ByteWriter } from '../../../types/byte-writer.js';
import { ownedCopy } from '../../../types/bytes.js';
import { type KeyPart, writeKeyPartAt } from '../../../types/key-encoding.js';
import type { BytesVector, Vector } from '../../../types/vector.js';
import { BytesBuilder } from '../../../types/vector-builder.js';
import type { Batch } from '../batch.js';

/** Turns rows into keys, or leading parts of keys, of a tree. It is given a column for each part. */
export class KeyEncoder {
  private readonly keys = new BytesBuilder();
  private readonly single = new ByteWriter(64);

  constructor(private readonly parts: readonly KeyPart[]) {}

  /** Key `i` is for the row at position `i`. The result is valid until the next call. */
  encode({ columns, rows, count }: Batch): BytesVector {
    const { keys } = this;
    keys.clear();
    for (let i = 0; i < count; i++) {
      this.write(keys.data, columns, rows[i]);
      keys.endValue();
    }
    return keys.vector();
  }

  encodeRow(columns: readonly Vector[], row: number): Uint8Array {
    const { single } = this;
    single.length = 0;
    this.write(single, columns, row);
    return ownedCopy(single.bytes, 0, single.length);
  }

  private write(out: ByteWriter, columns: readonly Vector[], row: number): void {
    const { parts } = this;
    for (let part = 0; part < parts.length; part++) writeKeyPartAt(out, parts[part], columns[part], row);
  }
}
