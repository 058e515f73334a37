import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { Row } from '../../../engine/write/transaction.js';
import { type DataType, storageClassOf } from '../../../types/data-type.js';
import { type StoredValue, toStored } from '../../../types/value.js';
import { VectorBuilder } from '../../../types/vector-builder.js';
import { type Batch, type BatchStream, denseBatch } from '../../executor/batch.js';
import type { Rows } from '../statement-context.js';
import { withCleanup } from '../with-cleanup.js';

const CHUNK_BYTES = 2 ** 20;
const BYTES_PER_VALUE = 32;

/** Roughly what a row takes in memory. */
export function rowSizeBytes(row: Row): number {
  let sizeBytes = (row.length + 1) * BYTES_PER_VALUE;
  for (const value of row) if (typeof value === 'string' || value instanceof Uint8Array) sizeBytes += value.length;
  return sizeBytes;
}

/** Keeps any number of rows for later: a few in memory, and the rest in a file. */
export class RowSpool {
  private rows: Row[] = [];
  private sizeBytes = 0;
  private file: FileHandle | undefined;
  private readonly chunkSizes: number[] = [];

  constructor(
    private readonly types: readonly DataType[],
    private readonly directory: string,
  ) {}

  add(row: Row): void {
    this.rows.push(row);
    this.sizeBytes += rowSizeBytes(row);
  }

  async spillIfLarge(): Promise<void> {
    if (this.sizeBytes < CHUNK_BYTES) return;
    if (this.file === undefined) {
      const path = join(this.directory, `rows-${randomUUID()}`);
      this.file = await open(path, 'ax+', 0o600);
      await unlink(path);
    }
    const chunk = serialize(this.takeStored());
    await this.file.appendFile(chunk);
    this.chunkSizes.push(chunk.length);
  }

  /** The rows in the order in which they came. The spool is closed when a stream of them ends or is left. */
  read(): Rows {
    // Nothing more may go to the file.
    this.sizeBytes = 0;
    return this.file === undefined ? this.rows : withCleanup(this.batches(this.file), () => this.close());
  }

  async close(): Promise<void> {
    await this.file?.close();
  }

  private async *batches(file: FileHandle): BatchStream {
    let offset = 0;
    for (const sizeBytes of this.chunkSizes) {
      const { buffer } = await file.read(Buffer.alloc(sizeBytes), 0, sizeBytes, offset);
      offset += sizeBytes;
      yield this.batchOf(deserialize(buffer));
    }
    if (this.rows.length > 0) yield this.batchOf(this.takeStored());
  }

  private takeStored(): StoredValue[][] {
    const stored = this.rows.map((row) => row.map((value, column) => toStored(this.types[column], value)));
    this.rows = [];
    this.sizeBytes = 0;
    return stored;
  }

  private batchOf(rows: readonly StoredValue[][]): Batch {
    const columns = this.types.map((type, column) => {
      const builder = VectorBuilder.of(storageClassOf(type));
      for (const row of rows) builder.append(row[column]);
      return builder.vector();
    });
    return denseBatch(columns, rows.length);
  }
}
