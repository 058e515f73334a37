import { type BytesVector, sliceVector } from '../types/vector.js';
import { BytesBuilder, type Picks, VectorBuilder } from '../types/vector-builder.js';
import type { EntryBatch, FieldSchema, KeyedBatch } from './entry-batch.js';

/** Gathers entries from several batches into one. */
export class EntryBuilder {
  rowCount = 0;
  private readonly keys = new BytesBuilder();
  private readonly fields: VectorBuilder[];
  private readonly tombstoneRows: number[] = [];

  /** Without `keepsKeys`, the batch that it builds has none. */
  constructor(
    fields: readonly FieldSchema[],
    private readonly keepsKeys: boolean,
  ) {
    this.fields = fields.map(({ storageClass }) => VectorBuilder.of(storageClass));
  }

  /** Appends the entries numbered `rows[from]` to `rows[to - 1]`. */
  append(source: EntryBatch, rows: Int32Array, from: number, to: number): void {
    const { keys, deleted, fields } = source;
    if (this.keepsKeys && keys !== null) this.keys.appendRows(keys, rows, from, to);
    for (let field = 0; field < fields.length; field++) this.fields[field].appendRows(fields[field], rows, from, to);
    if (deleted !== null) {
      for (let i = from; i < to; i++) if (deleted[rows[i]] !== 0) this.tombstoneRows.push(this.rowCount + i - from);
    }
    this.rowCount += to - from;
  }

  /** Appends entries of several batches, as a merge chose them. */
  appendPicked(batches: readonly EntryBatch[], picks: Picks): void {
    const { sources, rows, count } = picks;
    if (this.keepsKeys)
      this.keys.appendPicked(
        batches.map(({ keys }) => keys as BytesVector),
        picks,
      );
    for (const [field, builder] of this.fields.entries()) {
      builder.appendPicked(
        batches.map(({ fields }) => fields[field]),
        picks,
      );
    }
    if (batches.some(({ deleted }) => deleted !== null)) {
      for (let i = 0; i < count; i++)
        if (batches[sources[i]].deleted?.[rows[i]]) this.tombstoneRows.push(this.rowCount + i);
    }
    this.rowCount += count;
  }

  /** Valid until the builder next changes. */
  batch(): EntryBatch {
    let deleted: Uint8Array | null = null;
    for (const row of this.tombstoneRows) {
      deleted ??= new Uint8Array(this.rowCount);
      deleted[row] = 1;
    }
    const keys = this.keepsKeys ? this.keys.vector() : null;
    return { rowCount: this.rowCount, keys, deleted, fields: this.fields.map((builder) => builder.vector()) };
  }

  clear(): void {
    this.rowCount = 0;
    this.tombstoneRows.length = 0;
    this.keys.clear();
    for (const builder of this.fields) builder.clear();
  }
}

/** Entries `from` up to `to`, sharing the batch's memory. */
export function sliceEntries(batch: KeyedBatch, from: number, to: number): KeyedBatch;
export function sliceEntries(batch: EntryBatch, from: number, to: number): EntryBatch;
export function sliceEntries({ keys, deleted, fields }: EntryBatch, from: number, to: number): EntryBatch {
  return {
    rowCount: to - from,
    keys: keys === null ? null : sliceVector(keys, from),
    deleted: deleted === null || from === 0 ? deleted : deleted.subarray(from),
    fields: from === 0 ? fields : fields.map((vector) => sliceVector(vector, from)),
  };
}
