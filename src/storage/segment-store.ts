import type { FieldSchema } from './entry-batch.js';
import type { Directory } from './files/file-system.js';
import type { BlockCache } from './segment/block-cache.js';
import { RunWriter, type SegmentSizes } from './segment/run-writer.js';
import { SegmentReader } from './segment/segment-reader.js';
import type { SegmentInfo } from './segment-info.js';

export type { RunWriter };

const MAX_OPEN_FILES = 128;
const MAX_INDEX_BYTES = 48 * 2 ** 20;
/** An open file keeps its disk space even when deleted. Closing idle ones frees it with no word between threads. */
const SWEEP_INTERVAL_MS = 2000;
/** Nor is a thread told when a segment is deleted, so it drops the index of any that it has not used for this many sweeps. */
const IDLE_SWEEPS = 15;
/** What a reader costs beside its index. */
const READER_OVERHEAD_BYTES = 2048;

/** One thread's access to the directory of segments. */
export class SegmentStore {
  private readonly readers = new Map<string, SegmentReader>();
  private readonly withOpenFile = new Set<SegmentReader>();
  private indexBytes = 0;
  private readonly sweeper = setInterval(() => this.sweep(), SWEEP_INTERVAL_MS).unref();

  /** `newName` must never repeat a name, on any thread or server. */
  constructor(
    readonly directory: Directory,
    readonly cache: BlockCache,
    readonly newName: () => string,
    readonly sizes: SegmentSizes,
  ) {}

  /** Writes one sorted run as segments of bounded size. */
  createRun(fields: readonly FieldSchema[]): RunWriter {
    return new RunWriter(this.directory, this.newName, fields, this.sizes);
  }

  /** Deletes segments that were never committed. It does not fail: recovery removes what it misses. */
  discard(segments: readonly SegmentInfo[]): void {
    for (const { name } of segments) {
      this.forget(name);
      this.directory.remove(name).catch(() => {});
    }
  }

  reader(info: SegmentInfo): SegmentReader {
    let reader = this.readers.get(info.name);
    if (reader === undefined) {
      reader = new SegmentReader(this.directory, info, (opened) => this.noteOpen(opened));
      this.indexBytes += costOf(reader);
      for (const oldest of this.readers.keys()) {
        if (this.indexBytes <= MAX_INDEX_BYTES) break;
        this.forget(oldest);
      }
      this.readers.set(info.name, reader);
    }
    reader.idleSweeps = 0;
    return reader;
  }

  /** Drops what this thread holds of a segment, so that the next use reads the file afresh. */
  forget(name: string): void {
    const reader = this.readers.get(name);
    if (reader === undefined) return;
    this.readers.delete(name);
    this.indexBytes -= costOf(reader);
    this.closeFile(reader);
  }

  close(): void {
    clearInterval(this.sweeper);
    for (const reader of this.withOpenFile) this.closeFile(reader);
  }

  private noteOpen(reader: SegmentReader): void {
    this.withOpenFile.delete(reader);
    for (const oldest of this.withOpenFile) {
      if (this.withOpenFile.size < MAX_OPEN_FILES) break;
      this.closeFile(oldest);
    }
    this.withOpenFile.add(reader);
  }

  private sweep(): void {
    for (const reader of this.withOpenFile) {
      if (reader.isFileRecent) reader.isFileRecent = false;
      else this.closeFile(reader);
    }
    for (const [name, reader] of this.readers) if (++reader.idleSweeps > IDLE_SWEEPS) this.forget(name);
  }

  private closeFile(reader: SegmentReader): void {
    reader.closeFile();
    this.withOpenFile.delete(reader);
  }
}

function costOf(reader: SegmentReader): number {
  return reader.index.bytes.length + READER_OVERHEAD_BYTES;
}
