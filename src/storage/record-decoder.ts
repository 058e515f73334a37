import { ByteWriter } from '../types/byte-writer.js';
import { type Memory, memoryOf } from '../types/bytes.js';
import { bytesVector, numberVector, type Vector, wideVector } from '../types/vector.js';
import type { FieldSchema, KeyedBatch } from './entry-batch.js';
import { isTombstone, keyEnd, keyStart, recordEnd } from './record.js';

const ABSENT = 2;
const TWO_TO_32 = 2 ** 32;
/** An integer whose high word is within this of zero is safe in a double. */
const SAFE_HIGH_WORD = 2 ** 21 - 1;

/** Where one field lies in each record of a batch, and room for its numbers. */
class FieldSpans {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** 0 for a value, 1 for a null, ABSENT where the record is older than the field. */
  readonly nulls: Uint8Array;
  readonly numbers: Float64Array;
  /** The bitwise or of `nulls`. */
  flags = 0;

  constructor(capacity: number, isNumeric: boolean) {
    this.starts = new Int32Array(capacity);
    this.ends = new Int32Array(capacity);
    this.nulls = new Uint8Array(capacity);
    this.numbers = new Float64Array(isNumeric ? capacity : 0);
  }
}

/** Turns records into vectors. Keys and bytes are not copied: the vectors point into the records. */
export class RecordDecoder {
  private keyStarts = new Int32Array(0);
  private keyEnds = new Int32Array(0);
  private deleted = new Uint8Array(0);
  /** By field number, up to the last wanted field. Null for a field that is only stepped over. */
  private spans: (FieldSpans | null)[] = [];

  /** `wanted` lists the numbers of the fields to decode, and defaults to all. */
  constructor(
    private readonly schema: readonly FieldSchema[],
    private readonly wanted: readonly number[] = schema.map((_, field) => field),
  ) {}

  /** Decodes the records at `offsets[from]` to `offsets[to - 1]`. The batch is valid until the next call. */
  decode(memory: Memory, offsets: Int32Array, from: number, to: number): KeyedBatch {
    const rowCount = to - from;
    if (this.keyStarts.length <= rowCount) this.allocate(Math.max(rowCount + 1, this.keyStarts.length * 2));
    for (const spans of this.spans) if (spans !== null) spans.flags = 0;
    let anyDeleted = 0;
    for (let row = 0; row < rowCount; row++) anyDeleted |= this.locate(memory, offsets[from + row], row);
    return {
      rowCount,
      keys: bytesVector(memory, this.keyStarts, this.keyEnds, null),
      deleted: anyDeleted === 0 ? null : this.deleted,
      fields: this.wanted.map((field) =>
        toVector(this.schema[field], this.spans[field] as FieldSpans, memory, rowCount),
      ),
    };
  }

  private allocate(capacity: number): void {
    this.keyStarts = new Int32Array(capacity);
    this.keyEnds = new Int32Array(capacity);
    this.deleted = new Uint8Array(capacity);
    this.spans = new Array(Math.max(-1, ...this.wanted) + 1).fill(null);
    for (const field of this.wanted) {
      this.spans[field] = new FieldSpans(capacity, this.schema[field].storageClass !== 'bytes');
    }
  }

  /** Notes where the record's key and fields lie. Returns 1 for a tombstone. */
  private locate({ bytes, view }: Memory, record: number, row: number): number {
    const deleted = isTombstone(view, record) ? 1 : 0;
    const end = recordEnd(view, record);
    let at = keyEnd(view, record);
    this.keyStarts[row] = keyStart(record);
    this.keyEnds[row] = at;
    this.deleted[row] = deleted;
    for (let field = 0; field < this.spans.length; field++) {
      let flag = deleted === 1 ? 1 : ABSENT;
      let length = 0;
      if (at < end) {
        let tag = bytes[at++];
        if (tag >= 0x80) {
          tag &= 0x7f;
          for (let shift = 7; bytes[at - 1] >= 0x80; shift += 7) tag |= (bytes[at++] & 0x7f) << shift;
        }
        flag = tag === 0 ? 1 : 0;
        length = tag - 1 + flag;
      }
      const spans = this.spans[field];
      if (spans !== null) {
        spans.starts[row] = at;
        spans.ends[row] = at + length;
        spans.nulls[row] = flag;
        spans.flags |= flag;
      }
      at += length;
    }
    return deleted;
  }
}

function toVector(field: FieldSchema, spans: FieldSpans, records: Memory, rowCount: number): Vector {
  const memory = (spans.flags & ABSENT) === 0 ? records : fillAbsent(field, spans, records, rowCount);
  const nulls = spans.flags === 0 ? null : spans.nulls;
  if (field.storageClass === 'bytes') return bytesVector(memory, spans.starts, spans.ends, nulls);
  const { view } = memory;
  const { starts, numbers } = spans;
  for (let row = 0; row < rowCount; row++) {
    if (spans.nulls[row] !== 0) {
      numbers[row] = 0;
    } else if (field.storageClass === 'float') {
      numbers[row] = view.getFloat64(starts[row], true);
    } else {
      const high = view.getInt32(starts[row] + 4, true);
      if (Math.abs(high) > SAFE_HIGH_WORD) return wideVector(readWide(view, spans, rowCount), nulls);
      numbers[row] = high * TWO_TO_32 + view.getUint32(starts[row], true);
    }
  }
  return numberVector(numbers, nulls);
}

function readWide(view: DataView, { starts, nulls, numbers }: FieldSpans, rowCount: number): BigInt64Array {
  const values = new BigInt64Array(numbers.buffer);
  for (let row = 0; row < rowCount; row++) values[row] = nulls[row] === 0 ? view.getBigInt64(starts[row], true) : 0n;
  return values;
}

/** Gives absent fields their fill. A vector has one memory, so with a fill the field's values are copied to a new one. */
function fillAbsent({ fill }: FieldSchema, spans: FieldSpans, records: Memory, rowCount: number): Memory {
  const { starts, ends, nulls } = spans;
  if (fill === undefined) {
    for (let row = 0; row < rowCount; row++) if (nulls[row] === ABSENT) nulls[row] = 1;
    return records;
  }
  const data = new ByteWriter();
  data.append(fill.subarray(fill.findIndex((byte) => byte < 0x80) + 1));
  const fillEnd = data.length;
  for (let row = 0; row < rowCount; row++) {
    const absent = nulls[row] === ABSENT;
    const start = absent ? 0 : data.length;
    if (absent) nulls[row] = 0;
    else data.copy(records.view, starts[row], ends[row]);
    starts[row] = start;
    ends[row] = absent ? fillEnd : data.length;
  }
  return memoryOf(data.written());
}
