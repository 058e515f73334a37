import { keyEnd, keyStart, recordEnd } from '../../storage/record.js';
import { compareBytes, type Memory, memoryOf } from '../../types/bytes.js';
import type { Workspace } from '../kernels/workspace.js';
import { ORIGIN_BYTES, originOf, type RunSlice } from './run.js';
import { RunFileReader } from './run-file-reader.js';

/** The range of keys that a merge covers. */
interface MergeLimits {
  readonly start: DataView;
  readonly end: DataView | null;
}

/** The next entries of one run, held in a part of the memory that all the runs of a merge share. Always call `close`. */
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
  private readonly file: RunFileReader;

  constructor(
    private readonly slice: RunSlice,
    private readonly limits: MergeLimits,
    private readonly space: Workspace,
    private readonly base: number,
    private readonly sizeBytes: number,
    readonly records: Int32Array,
  ) {
    this.file = new RunFileReader(slice.path);
    this.position = slice.start;
    this.nextPosition = slice.start;
  }

  /** Moves the window on to the first entry not taken. It may come up empty while short of the range's start. */
  refill(): void {
    const { slice, space, base, limits } = this;
    if (this.taken === this.count) this.position = this.nextPosition;
    else this.position += this.records[this.taken] - ORIGIN_BYTES - base;
    const length = Math.min(this.sizeBytes, slice.end - this.position);
    this.file.readExactly(space.bytes.subarray(base, base + length), this.position);
    this.nextPosition = this.position + this.locateRecords(base + length) - base;
    this.taken = 0;
    const found = this.count;
    // Only the windows at the two ends of a slice have keys outside the range.
    if (limits.end !== null && !this.isBelow(found - 1, limits.end)) {
      this.count = this.search(limits.end, 0, limits.end.byteLength, 0);
    }
    if (this.isBelow(0, limits.start)) this.taken = this.search(limits.start, 0, limits.start.byteLength, 0);
    this.isLast = this.count < found || this.nextPosition === slice.end;
    if (this.taken === this.count) this.isCutShort = false;
  }

  /** The number of the first record not taken that compares with the given key as `least` or more. */
  search(keys: DataView, start: number, end: number, least: 0 | 1): number {
    const { view } = this.space;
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
    const entry = memoryOf(Buffer.allocUnsafeSlow(length));
    this.file.readExactly(entry.bytes.subarray(0, length), this.position);
    entry.view.setUint32(0, originOf(this.space.view, this.records[0]), true);
    return entry;
  }

  close(): void {
    this.file.close();
  }

  private isBelow(position: number, key: DataView): boolean {
    const { view } = this.space;
    const record = this.records[position];
    return compareBytes(view, keyStart(record), keyEnd(view, record), key, 0, key.byteLength) < 0;
  }

  /** Lists the whole records, or else the one that is cut short, and returns where the last one ends. */
  private locateRecords(end: number): number {
    const { records, space } = this;
    const originBase = Math.min(this.slice.originBase, 0xffffffff);
    this.count = space.kernels.listRecords(this.base, end, records.byteOffset, records.length, originBase);
    const lastEnd = recordEnd(space.view, records[this.count - 1]);
    this.isCutShort = lastEnd > end;
    return lastEnd;
  }
}
