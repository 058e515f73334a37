import { ByteWriter } from '../../types/byte-writer.js';
import { type Memory, memoryOf, ownedCopy } from '../../types/bytes.js';
import type { Workspace } from '../kernels/workspace.js';
import { appendToScratchFile } from '../scratch-folder.js';
import { compareKeys, ORIGIN_BYTES, type Run, type RunTarget } from './run.js';
import { RunFileWriter } from './run-file-writer.js';

/** A run is sorted in one go, in the processor's cache. These limits keep that to a few milliseconds. */
export const MAX_RUN_BYTES = 8 * 2 ** 20;
const MIN_BYTES_PER_ENTRY = 32;
const MAX_HELD_BYTES = 2 ** 20;

/** Collects records in a workspace, and turns them into a run whenever it is full. */
export class RunBuilder {
  /** Call `begin`, write one record here, then call `commit`. A record that is not committed is dropped. */
  readonly out = new ByteWriter(0);
  /** Where `out` starts in the workspace. A kernel may add entries itself, and then call `commitMany`. */
  readonly base: number;
  readonly records: Int32Array;
  count = 0;
  committedBytes = 0;
  private readonly region: Memory & { readonly bytes: Buffer<ArrayBuffer> };
  private readonly runs: Run[] = [];

  constructor(
    private readonly space: Workspace,
    private readonly target: RunTarget,
    readonly limitBytes = MAX_RUN_BYTES,
  ) {
    // An eighth more, for the entry that crosses the limit.
    const capacityBytes = limitBytes + (limitBytes >> 3);
    this.base = space.allocate(capacityBytes);
    this.region = memoryOf(space.bytes.subarray(this.base, this.base + capacityBytes)) as typeof this.region;
    this.records = space.allocateList(Math.ceil(limitBytes / MIN_BYTES_PER_ENTRY));
    this.rewind(0);
  }

  begin(origin: number): void {
    this.rewind(this.committedBytes);
    this.out.uint32(origin);
  }

  commit(): void {
    if (this.isInPlace) {
      this.records[this.count] = this.base + this.committedBytes + ORIGIN_BYTES;
      this.commitMany(1, this.out.length);
      return;
    }
    // The record outgrew the region, so `out` has moved. It becomes a run of its own.
    const entry = memoryOf(this.out.bytes.subarray(this.committedBytes, this.out.length));
    this.flush();
    this.writeRun(entry, Int32Array.of(ORIGIN_BYTES), 1, entry.bytes);
  }

  commitMany(count: number, endBytes: number): void {
    this.count += count;
    this.committedBytes = endBytes;
    if (endBytes >= this.limitBytes || this.count === this.records.length) this.flush();
  }

  /** Whether `out` is still the workspace's memory. It leaves that when it has to grow. */
  get isInPlace(): boolean {
    return this.out.bytes === this.region.bytes;
  }

  /** Makes `out` go on from an offset in the region. */
  rewind(offset: number): void {
    this.out.bytes = this.region.bytes;
    this.out.view = this.region.view;
    this.out.length = offset;
  }

  /** Makes a run of what is left, and returns all the runs, oldest first. */
  finish(): Run[] {
    if (this.target.kind === 'unsorted' && this.committedBytes <= MAX_HELD_BYTES) {
      this.runs.push({ kind: 'held', entries: ownedCopy(this.region.bytes, 0, this.committedBytes), originBase: 0 });
    } else {
      this.flush();
    }
    return this.runs;
  }

  private flush(): void {
    const { space, target, records, count } = this;
    if (count === 0) return;
    const hasTies = target.kind === 'sorted' && space.sort(records, count);
    if (hasTies && target.ties === 'newest first') reverseTies(space.view, records, count);
    this.writeRun(space, records, count, this.region.bytes.subarray(0, this.committedBytes));
    this.count = 0;
    this.committedBytes = 0;
  }

  /** `entries` are the same records as they were made. */
  private writeRun(memory: Memory, records: Int32Array, count: number, entries: Uint8Array): void {
    const path = `${this.target.pathPrefix}-${this.runs.length}`;
    if (this.target.kind === 'unsorted') {
      appendToScratchFile(path, entries, true);
      this.runs.push({ kind: 'unsorted', path, originBase: 0 });
      return;
    }
    const writer = new RunFileWriter(this.space, path, entries.length);
    writer.append(memory, records, count);
    this.runs.push(writer.finish());
  }
}

function reverseTies(view: DataView, records: Int32Array, count: number): void {
  for (let from = 0, to = 1; from < count; from = to++) {
    while (to < count && compareKeys(view, records[from], records[to]) === 0) to++;
    for (let low = from, high = to - 1; low < high; low++, high--) {
      const record = records[low];
      records[low] = records[high];
      records[high] = record;
    }
  }
}
