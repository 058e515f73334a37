import type { ByteWriter } from '../../types/byte-writer.js';
import { memoryOf } from '../../types/bytes.js';
import type { KeyPart } from '../../types/key-encoding.js';
import type { RunTarget } from '../sort/run.js';

/** Which columns of a row go where in its record. Plain data. */
export interface RecordShape {
  readonly keyColumns: readonly number[];
  readonly keyParts: readonly KeyPart[];
  readonly fieldColumns: readonly number[];
  /**
   * Before the fields comes an integer for each of these, which is null unless the row left the column out.
   * They go first because the table may gain columns before the record is read.
   */
  readonly absenceColumns?: readonly number[];
  /** Present if the key is a hidden row id. */
  readonly rowIds?: RowIds;
}

export interface RowIds {
  readonly prefix: Uint8Array;
  readonly first: number;
}

/** How to make records for a table, and where to put them. Plain data. */
export interface Destination {
  readonly shape: RecordShape;
  readonly target: RunTarget;
}

const TWO_TO_32 = 2 ** 32;

/** Writes consecutive hidden row ids. */
export class RowIdWriter {
  private readonly prefix: DataView;
  private next: number;

  constructor({ prefix, first }: RowIds) {
    this.prefix = memoryOf(prefix).view;
    this.next = first;
  }

  write(out: ByteWriter): void {
    out.copy(this.prefix, 0, this.prefix.byteLength);
    out.reserve(6);
    out.view.setUint16(out.length, Math.floor(this.next / TWO_TO_32));
    out.view.setUint32(out.length + 2, this.next++ >>> 0);
    out.length += 6;
  }
}
