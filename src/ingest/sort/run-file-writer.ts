import { beginRecord, endKey, endRecord, keyEnd, keyStart, recordEnd } from '../../storage/record.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { type Memory, ownedCopy } from '../../types/bytes.js';
import { STAGE_BYTES, type Workspace } from '../kernels/workspace.js';
import { appendToScratchFile } from '../scratch-folder.js';
import { ORIGIN_BYTES, type SortedRun } from './run.js';

const SAMPLES_PER_RUN = 128;
/** Long keys are sampled less often, so that samples stay this many times smaller than their run. */
const RUN_BYTES_PER_SAMPLE_BYTE = 256;
/**
 * Small enough to stay in the processor's cache until the kernel has copied it. Writes end at multiples of it where
 * they can, so that the kernel caches each in one piece, which is quicker to fill, to read and to delete.
 */
export const WRITE_BYTES = STAGE_BYTES / 2;

/** Writes sorted entries to a run's file, and samples their keys. */
export class RunFileWriter {
  private readonly samples = new ByteWriter(4096);
  private writtenBytes = 0;
  private stagedBytes = 0;
  private nextSampleAt = 0;
  /** The length of `samples` without the sample of the last entry so far. */
  private settledSampleBytes = 0;

  constructor(
    private readonly space: Workspace,
    private readonly path: string,
    private readonly expectedBytes: number,
  ) {}

  /** The records lie in the workspace, or else there is just one. */
  append(memory: Memory, records: Int32Array, count: number): void {
    if (count === 0) return;
    this.samples.length = this.settledSampleBytes;
    for (let i = 0; i < count; ) {
      const position = this.writtenBytes + this.stagedBytes;
      if (position >= this.nextSampleAt) this.sample(memory.view, records[i], position);
      const next = memory === this.space ? this.gather(records, i, count) : i;
      if (next === i) this.appendAlone(memory, records[i]);
      i = Math.max(next, i + 1);
      if (this.stagedBytes >= WRITE_BYTES) this.drain(WRITE_BYTES - (this.writtenBytes % WRITE_BYTES));
    }
    this.drain(this.stagedBytes);
    const last = records[count - 1];
    this.settledSampleBytes = this.samples.length;
    this.sample(memory.view, last, this.writtenBytes - entryBytes(memory.view, last));
  }

  finish(): SortedRun {
    const { path, writtenBytes: sizeBytes } = this;
    return { kind: 'sorted', path, sizeBytes, originBase: 0, samples: ownedCopy(this.samples.written()) };
  }

  /** Stages entries up to the place of the next sample, and returns the number of the first that is left. */
  private gather(records: Int32Array, from: number, to: number): number {
    const { kernels, view, stage } = this.space;
    const firstBytes = entryBytes(view, records[from]);
    const wantedBytes = Math.max(this.nextSampleAt - this.writtenBytes - this.stagedBytes, firstBytes);
    const roomBytes = Math.min(wantedBytes, STAGE_BYTES - this.stagedBytes);
    const next = kernels.gather(records.byteOffset, from, to, stage + this.stagedBytes, roomBytes);
    this.stagedBytes += kernels.gatheredBytes();
    return next;
  }

  private appendAlone({ bytes, view }: Memory, record: number): void {
    this.drain(this.stagedBytes);
    this.write(bytes.subarray(record - ORIGIN_BYTES, recordEnd(view, record)));
  }

  /** Writes the start of the stage. */
  private drain(sizeBytes: number): void {
    if (sizeBytes === 0) return;
    const { stage, bytes } = this.space;
    this.write(bytes.subarray(stage, stage + sizeBytes));
    bytes.copyWithin(stage, stage + sizeBytes, stage + this.stagedBytes);
    this.stagedBytes -= sizeBytes;
  }

  private write(bytes: Uint8Array): void {
    appendToScratchFile(this.path, bytes, this.writtenBytes === 0);
    this.writtenBytes += bytes.length;
  }

  private sample(view: DataView, record: number, position: number): void {
    const { samples } = this;
    const sample = beginRecord(samples);
    samples.copy(view, keyStart(record), keyEnd(view, record));
    endKey(samples, sample);
    samples.float64(position);
    endRecord(samples, sample);
    const gapBytes = (samples.length - sample) * RUN_BYTES_PER_SAMPLE_BYTE;
    this.nextSampleAt = position + Math.max(Math.ceil(this.expectedBytes / SAMPLES_PER_RUN), gapBytes);
  }
}

function entryBytes(view: DataView, record: number): number {
  return ORIGIN_BYTES + recordEnd(view, record) - record;
}
