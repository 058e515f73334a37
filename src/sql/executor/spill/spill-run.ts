import type { StorageClass } from '../../../types/data-type.js';
import { type Batch, type BatchStream, denseBatches } from '../batch.js';
import type { Runtime } from '../runtime.js';
import { unpackRows } from '../vectors/packed-rows.js';
import { copyableParts, RowBuffer } from '../vectors/row-buffer.js';
import type { Extent, SpillFile } from './spill-file.js';

/** A sequence of rows in a spill file. Add to it, finish it, then read it any number of times. */
export class SpillRun {
  rowCount = 0;
  private pending: RowBuffer;

  constructor(
    private readonly runtime: Runtime,
    private readonly file: SpillFile,
    private readonly classes: readonly StorageClass[],
    private readonly frameBytes: number,
    readonly frames: Extent[] = [],
  ) {
    this.pending = new RowBuffer(classes);
  }

  async add(batch: Batch): Promise<void> {
    this.rowCount += batch.count;
    for (const part of copyableParts(batch, this.frameBytes)) {
      this.pending.append(part);
      if (this.pending.sizeBytes >= this.frameBytes) await this.flush();
    }
  }

  /** Writes what is pending, and gives up the memory that it took. */
  async finish(): Promise<void> {
    if (this.pending.count > 0) await this.flush();
    this.pending = new RowBuffer(this.classes);
  }

  /** The batches are dense. */
  async *read(): BatchStream {
    let memory = new ArrayBuffer(0);
    for (const frame of this.frames) {
      if (memory.byteLength < frame.sizeBytes) memory = new ArrayBuffer(frame.sizeBytes + (frame.sizeBytes >> 2));
      await this.file.read(frame, memory);
      const { columns, count } = unpackRows(memory);
      for (const batch of denseBatches(columns, count, this.runtime.limits.batchRows)) {
        await this.runtime.pause();
        yield batch;
      }
    }
  }

  private async flush(): Promise<void> {
    this.frames.push(await this.file.write(this.pending));
    this.pending.clear();
    await this.runtime.pause();
  }
}
