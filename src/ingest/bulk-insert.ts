import type { Table } from '../engine/catalog/schema.js';
import type { RowBatch } from '../engine/read/read-view.js';
import { SHORT_SLICE_MS, TimeSlice } from '../engine/tasks/time-slice.js';
import { nullViolation } from '../engine/write/constraint-errors.js';
import { beginRecord, endKey, endRecord, writeFieldAt } from '../storage/record.js';
import { storageClassOf } from '../types/data-type.js';
import { writeKeyPartAt } from '../types/key-encoding.js';
import { isNullAt } from '../types/vector.js';
import { VectorBuilder } from '../types/vector-builder.js';
import type { DuplicatePolicy, IngestContext } from './ingest-context.js';
import { Workspace } from './kernels/workspace.js';
import { RunBuilder } from './sort/run-builder.js';
import { type RecordShape, RowIdWriter } from './write/record-shape.js';
import { openTableWriter, SMALL_INPUT_BYTES, type TableWriter } from './write/table-writer.js';

const VALUES_PER_STEP = 8192;
/** A part is sorted and written with no pause. */
const PART_BYTES = 4 * 2 ** 20;

/**
 * Inserts any number of rows, and returns how many were not skipped. A batch has a vector for each
 * column of the table, whose values already fit its type. Constraints and indexes are seen to here.
 */
export async function bulkInsert(
  context: IngestContext,
  table: Table,
  batches: AsyncIterable<RowBatch>,
  onDuplicate: DuplicatePolicy,
): Promise<number> {
  // The first rows are held back until it is known whether they are all there is.
  const held = table.columns.map(({ type }) => VectorBuilder.of(storageClassOf(type)));
  let feed: RowFeed | undefined;
  const open = async (isSmall: boolean): Promise<RowFeed> => {
    feed = new RowFeed(table, openTableWriter(context, table, { onDuplicate, isSmall }), context.signal);
    await feed.add({ rowCount: held[0].length, columns: held.map((builder) => builder.vector()) });
    return feed;
  };
  try {
    for await (const batch of batches) {
      if (feed !== undefined) {
        await feed.add(batch);
        continue;
      }
      for (const [column, builder] of held.entries()) builder.appendRange(batch.columns[column], 0, batch.rowCount);
      if (held.reduce((sum, builder) => sum + builder.sizeBytes, 0) > SMALL_INPUT_BYTES) await open(false);
    }
    return await (feed ?? (await open(true))).finish();
  } finally {
    await feed?.close();
  }
}

/** One part of the input, on its way to becoming runs. */
interface Part {
  readonly shape: RecordShape;
  readonly rowIds: RowIdWriter | undefined;
  readonly space: Workspace;
  readonly builder: RunBuilder;
  sizeBytes: number;
}

/** Makes records of batches, on the session's thread, and passes them to a table's writer. */
class RowFeed {
  private readonly slice: TimeSlice;
  private part: Part | undefined;
  private partCount = 0;
  private rowCount = 0;

  constructor(
    private readonly table: Table,
    private readonly writer: TableWriter,
    signal: AbortSignal,
  ) {
    this.slice = new TimeSlice(signal, SHORT_SLICE_MS);
  }

  async add(batch: RowBatch): Promise<void> {
    this.checkNotNull(batch);
    const stepRows = Math.ceil(VALUES_PER_STEP / batch.columns.length);
    for (let from = 0; from < batch.rowCount; from += stepRows) {
      this.part ??= this.startPart();
      this.encode(this.part, batch, from, Math.min(from + stepRows, batch.rowCount));
      if (this.part.sizeBytes >= PART_BYTES) await this.endPart();
      await this.slice.pause();
    }
    this.rowCount += batch.rowCount;
  }

  async finish(): Promise<number> {
    await this.endPart();
    return this.rowCount - (await this.writer.finish()).skippedCount;
  }

  close(): Promise<void> {
    this.part?.space.release();
    return this.writer.close();
  }

  private checkNotNull({ rowCount, columns }: RowBatch): void {
    for (const [column, vector] of columns.entries()) {
      if (vector.nulls === null || !this.table.columns[column].notNull) continue;
      for (let row = 0; row < rowCount; row++)
        if (isNullAt(vector, row)) throw nullViolation(this.table, this.table.columns[column]);
    }
  }

  private startPart(): Part {
    const { shape, target } = this.writer.destination(this.partCount++);
    const rowIds = shape.rowIds && new RowIdWriter(shape.rowIds);
    const space = Workspace.take();
    return { shape, rowIds, space, builder: new RunBuilder(space, target), sizeBytes: 0 };
  }

  private encode(part: Part, { columns }: RowBatch, from: number, to: number): void {
    const { shape, rowIds, builder } = part;
    const { out } = builder;
    const keys = shape.keyColumns.map((column) => columns[column]);
    const fields = shape.fieldColumns.map((column) => columns[column]);
    const classes = shape.fieldColumns.map((column) => storageClassOf(this.table.columns[column].type));
    for (let row = from; row < to; row++) {
      builder.begin(0);
      const record = beginRecord(out);
      rowIds?.write(out);
      for (let i = 0; i < keys.length; i++) writeKeyPartAt(out, shape.keyParts[i], keys[i], row);
      endKey(out, record);
      for (let i = 0; i < fields.length; i++) writeFieldAt(out, classes[i], fields[i], row);
      endRecord(out, record);
      part.sizeBytes += out.length - record;
      builder.commit();
    }
  }

  private async endPart(): Promise<void> {
    if (this.part === undefined) return;
    const runs = this.part.builder.finish();
    this.part.space.release();
    this.part = undefined;
    await this.writer.add(runs);
  }
}
