import { beginRecord, endKey, endRecord, keyEnd, keyStart, recordEnd } from '../../storage/record.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { type Memory, memoryOf, ownedCopy } from '../../types/bytes.js';
import { COPY_OVERRUN_BYTES, copyWords } from '../copy-words.js';
import { appendToScratchFile } from '../scratch-folder.js';
import { ORIGIN_BYTES, type SortedRun } from './run.js';

const SAMPLES_PER_RUN = 128;
/** Long keys are sampled less often, so that samples stay this many times smaller than their run. */
const RUN_BYTES_PER_SAMPLE_BYTE = 256;
/** Small enough to stay in the processor's cache until the kernel has copied it. */
const STAGE_BYTES = 256 * 2 ** 10;

/** Empty between calls, so all the writers of a thread share it. */
let stage: Memory | undefined;

/** Writes sorted entries to a run's file. */
export class RunFileWriter {
  private readonly samples = new ByteWriter(4096);
  private sizeBytes = 0;
  private nextSampleAt = 0;
  /** The length of `samples` without the sample of the last entry so far. */
  private settledSampleBytes = 0;

  constructor(
    private readonly path: string,
    private readonly expectedBytes: number,
  ) {}

  /** `memory` must have COPY_OVERRUN_BYTES to spare after each record. */
  append(memory: Memory, offsets: Int32Array, count: number): void {
    if (count === 0) return;
    const { view } = memory;
    stage ??= memoryOf(Buffer.allocUnsafeSlow(STAGE_BYTES + COPY_OVERRUN_BYTES));
    this.samples.length = this.settledSampleBytes;
    for (let i = 0; i < count; ) {
      const next = this.gather(view, offsets, i, count, stage);
      if (next === i) this.writeLarge(memory, offsets[i]);
      i = Math.max(next, i + 1);
    }
    const last = offsets[count - 1];
    this.settledSampleBytes = this.samples.length;
    this.sample(view, last, this.sizeBytes - (recordEnd(view, last) - last + ORIGIN_BYTES));
  }

  finish(): SortedRun {
    const { path, sizeBytes } = this;
    return { kind: 'sorted', path, sizeBytes, originBase: 0, samples: ownedCopy(this.samples.written()) };
  }

  /** Writes as many entries as fit the stage, and returns the number of the first that did not. */
  private gather(view: DataView, offsets: Int32Array, from: number, count: number, target: Memory): number {
    let sampleAt = this.nextSampleIn();
    let length = 0;
    let i = from;
    for (; i < count; i++) {
      const record = offsets[i];
      const end = recordEnd(view, record);
      if (length + end - record + ORIGIN_BYTES > STAGE_BYTES) break;
      if (length >= sampleAt) {
        this.sample(view, record, this.sizeBytes + length);
        sampleAt = this.nextSampleIn();
      }
      length = copyWords(view, record - ORIGIN_BYTES, end, target.view, length);
    }
    this.write(target.bytes.subarray(0, length));
    return i;
  }

  private nextSampleIn(): number {
    return Math.min(this.nextSampleAt - this.sizeBytes, STAGE_BYTES) | 0;
  }

  private writeLarge({ bytes, view }: Memory, record: number): void {
    if (this.sizeBytes >= this.nextSampleAt) this.sample(view, record, this.sizeBytes);
    this.write(bytes.subarray(record - ORIGIN_BYTES, recordEnd(view, record)));
  }

  private write(bytes: Uint8Array): void {
    appendToScratchFile(this.path, bytes, this.sizeBytes === 0);
    this.sizeBytes += bytes.length;
  }

  private sample(view: DataView, record: number, fileOffset: number): void {
    const { samples } = this;
    const sample = beginRecord(samples);
    samples.copy(view, keyStart(record), keyEnd(view, record));
    endKey(samples, sample);
    samples.float64(fileOffset);
    endRecord(samples, sample);
    const gapBytes = (samples.length - sample) * RUN_BYTES_PER_SAMPLE_BYTE;
    this.nextSampleAt = fileOffset + Math.max(Math.ceil(this.expectedBytes / SAMPLES_PER_RUN), gapBytes);
  }
}
