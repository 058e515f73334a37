import { closeSync, openSync, readSync } from 'node:fs';
import { keyEnd, keyStart, RECORD_HEADER_BYTES, recordEnd } from '../../storage/record.js';
import { compareBytes, type Memory, memoryOf } from '../../types/bytes.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { COPY_OVERRUN_BYTES } from '../copy-words.js';
import { ORIGIN_BYTES, originOf, type RunSlice, setOrigin } from './run.js';

/** The range of keys that a merge covers. */
export interface MergeLimits {
  readonly start: DataView;
  readonly end: DataView | null;
}

/** The next entries of one run, held in a part of the memory that all the runs of a merge share. */
export class RunWindow {
  /** The records not yet taken are `records[taken]` to `records[count - 1]`. */
  taken = 0;
  count = 0;
  /** Whether the window holds only the start of one large record. That always includes its key. */
  isCutShort = false;
  /** Whether the run has nothing to give after the records in the window. */
  isLast = false;
  /** Where in the file the window starts, and where the entry after its records does. */
  private position: number;
  private nextPosition: number;

  constructor(
    private readonly slice: RunSlice,
    private readonly limits: MergeLimits,
    private readonly memory: Memory,
    private readonly base: number,
    private readonly sizeBytes: number,
    readonly records: Int32Array,
  ) {
    this.position = slice.start;
    this.nextPosition = slice.start;
  }

  /** Moves the window on to the first entry not taken. It may come up empty while short of the range's start. */
  refill(): void {
    const { slice, memory, base, limits } = this;
    if (this.taken === this.count) this.position = this.nextPosition;
    else this.position += this.records[this.taken] - ORIGIN_BYTES - base;
    const length = Math.min(this.sizeBytes, slice.end - this.position);
    readExactly(slice.path, memory.bytes.subarray(base, base + length), this.position);
    this.nextPosition = this.position + this.locateRecords(base + length) - base;
    this.taken = 0;
    const found = this.count;
    if (limits.end !== null) this.count = this.search(limits.end, 0, limits.end.byteLength, 0);
    this.taken = this.search(limits.start, 0, limits.start.byteLength, 0);
    this.isLast = this.count < found || this.nextPosition === slice.end;
    if (this.taken === this.count) this.isCutShort = false;
  }

  /** The number of the first record not taken that compares with the given key as `least` or more. */
  search(keys: DataView, start: number, end: number, least: 0 | 1): number {
    const { view } = this.memory;
    let low = this.taken;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >>> 1;
      const record = this.records[middle];
      if (compareBytes(view, keyStart(record), keyEnd(view, record), keys, start, end) >= least) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** The whole of the entry that is cut short, in memory of its own. */
  readLargeEntry(): Memory {
    const length = this.nextPosition - this.position;
    const entry = memoryOf(Buffer.allocUnsafeSlow(length + COPY_OVERRUN_BYTES));
    readExactly(this.slice.path, entry.bytes.subarray(0, length), this.position);
    setOrigin(entry.view, ORIGIN_BYTES, originOf(this.memory.view, this.records[0]));
    return entry;
  }

  /** Lists the whole records, or else the one that is cut short, and returns where the last one ends. */
  private locateRecords(end: number): number {
    const { records } = this;
    const { view } = this.memory;
    const { originBase } = this.slice;
    let at = this.base;
    let count = 0;
    while (count < records.length && at + ORIGIN_BYTES + RECORD_HEADER_BYTES <= end) {
      const record = at + ORIGIN_BYTES;
      const next = recordEnd(view, record);
      if (next > end && count > 0) break;
      const origin = originOf(view, record);
      if (origin !== 0) setOrigin(view, record, origin + originBase);
      records[count++] = record;
      at = next;
    }
    this.count = count;
    this.isCutShort = at > end;
    return at;
  }
}

/** Opening the file for each read costs little, and spares a merge of hundreds of runs as many descriptors. */
function readExactly(path: string, target: Uint8Array, position: number): void {
  const descriptor = openSync(path, 'r');
  try {
    for (let done = 0; done < target.length; ) {
      const count = readSync(descriptor, target, done, target.length - done, position + done);
      if (count === 0) throw new SqlError(SqlState.ioError, `the temporary file ${path} was cut short while in use`);
      done += count;
    }
  } finally {
    closeSync(descriptor);
  }
}
