import { ByteWriter } from '../../types/byte-writer.js';
import { ownedCopy } from '../../types/bytes.js';
import { COPY_OVERRUN_BYTES } from '../copy-words.js';
import { Recycler } from '../recycler.js';
import { appendToScratchFile } from '../scratch-folder.js';
import { ORIGIN_BYTES, type Run, type RunTarget, type TieOrder } from './run.js';
import { RunFileWriter } from './run-file-writer.js';
import { compareKeys, SORT_PADDING_BYTES, sortRecords } from './sort-records.js';

/** A run is sorted in one go, in the processor's cache. These limits keep that to a few milliseconds. */
export const MAX_RUN_BYTES = 8 * 2 ** 20;
const MAX_RUN_ENTRIES = 2 ** 18;
const MAX_HELD_BYTES = 2 ** 20;
/** With room for the entry that crosses the limit. */
const CAPACITY_BYTES = MAX_RUN_BYTES + 2 ** 20;

function createSpace(capacityBytes: number): { readonly out: ByteWriter; readonly offsets: Int32Array } {
  return { out: new ByteWriter(capacityBytes), offsets: new Int32Array(Math.min(capacityBytes >> 4, MAX_RUN_ENTRIES)) };
}

const spaces = new Recycler(() => createSpace(CAPACITY_BYTES), 2);

/** Collects records, and turns them into a run whenever it is full. Call `release` when done with it. */
export class RunBuilder {
  /** Call `begin`, write one record here, then call `commit`. A record that is not committed is dropped. */
  readonly out: ByteWriter;
  private readonly offsets: Int32Array;
  private readonly runs: Run[] = [];
  private count = 0;
  private committedBytes = 0;

  constructor(
    private readonly target: RunTarget,
    private readonly limitBytes = MAX_RUN_BYTES,
  ) {
    const space = limitBytes === MAX_RUN_BYTES ? spaces.take() : createSpace(limitBytes + (limitBytes >> 3));
    this.out = space.out;
    this.offsets = space.offsets;
  }

  begin(origin: number): void {
    this.out.length = this.committedBytes;
    this.out.uint32(origin);
  }

  commit(): void {
    this.offsets[this.count++] = this.committedBytes + ORIGIN_BYTES;
    this.committedBytes = this.out.length;
    if (this.committedBytes >= this.limitBytes || this.count === this.offsets.length) this.flush();
  }

  /** Makes a run of what is left, and returns all the runs, oldest first. */
  finish(): Run[] {
    if (this.count === 0) return this.runs;
    if (this.target.kind === 'sorted' || this.committedBytes > MAX_HELD_BYTES) this.flush();
    else this.runs.push({ kind: 'held', entries: ownedCopy(this.out.bytes, 0, this.committedBytes), originBase: 0 });
    return this.runs;
  }

  release(): void {
    const { out, offsets } = this;
    if (out.bytes.length === CAPACITY_BYTES) spaces.giveBack({ out, offsets });
  }

  private flush(): void {
    const { target, out } = this;
    out.length = this.committedBytes;
    const path = `${target.pathPrefix}-${this.runs.length}`;
    if (target.kind === 'sorted') {
      this.runs.push(this.writeSorted(path, target.ties));
    } else {
      appendToScratchFile(path, out.written(), true);
      this.runs.push({ kind: 'unsorted', path, originBase: 0 });
    }
    this.count = 0;
    this.committedBytes = 0;
  }

  private writeSorted(path: string, ties: TieOrder): Run {
    const { out, offsets, count } = this;
    out.reserve(Math.max(SORT_PADDING_BYTES, COPY_OVERRUN_BYTES));
    if (sortRecords(out.view, offsets, count) && ties === 'newest first') reverseTies(out.view, offsets, count);
    const writer = new RunFileWriter(path, out.length);
    writer.append(out, offsets, count);
    return writer.finish();
  }
}

function reverseTies(view: DataView, offsets: Int32Array, count: number): void {
  for (let from = 0, to = 1; from < count; from = to++) {
    while (to < count && compareKeys(view, offsets[from], offsets[to]) === 0) to++;
    if (to - from > 1) offsets.subarray(from, to).reverse();
  }
}
