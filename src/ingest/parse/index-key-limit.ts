import type { Table } from '../../engine/catalog/schema.js';
import { TreeLayout } from '../../engine/catalog/tree-layout.js';
import { MAX_KEY_BYTES } from '../../storage/record.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { keyEncodingOf, writeKeyPart } from '../../types/key-encoding.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { StoredValue } from '../../types/value.js';

/** As in engine/write/row-ids.ts. */
const ROW_ID_BYTES = 16;
/** More than a key adds to a value in marks, exponent and terminator. */
const PART_OVERHEAD_BYTES = 32;

interface KeyPartSize {
  readonly column: number;
  readonly sizeBytes: number;
  readonly isNull: boolean;
}

/** Finds the rows that an index cannot hold while they can still be skipped: its entries are made only after the sort. */
export class IndexKeyLimit {
  /** No record of up to this size needs to be checked. */
  readonly safeRecordBytes: number;
  /** For each column, a size such that a row with no larger value needs no check. */
  readonly safeValueBytes: readonly number[];
  private readonly key = new ByteWriter();

  constructor(private readonly table: Table) {
    const safe = table.columns.map(() => Number.POSITIVE_INFINITY);
    for (const index of table.indexes) {
      const columns = [...index.columns.map(({ column }) => column), ...table.key];
      const share = Math.floor((MAX_KEY_BYTES - ROW_ID_BYTES) / columns.length) - PART_OVERHEAD_BYTES;
      for (const column of columns) {
        const mayDouble = keyEncodingOf(table.columns[column].type) === 'bytea';
        safe[column] = Math.min(safe[column], mayDouble ? share >> 1 : share);
      }
    }
    this.safeValueBytes = safe;
    this.safeRecordBytes = Math.min(...safe);
  }

  /** The error for the first index that cannot hold a row, and the column that takes most of its key. */
  check(valueIn: (column: number) => StoredValue): { error: SqlError; column: number } | undefined {
    const { table } = this;
    for (const index of table.indexes) {
      const parts = this.measure(TreeLayout.of(table, index), valueIn);
      const hasRowKey = !index.unique || parts.some(({ isNull }) => isNull);
      if (hasRowKey) parts.push(...this.measure(TreeLayout.of(table), valueIn));
      const rowIdBytes = hasRowKey && table.key.length === 0 ? ROW_ID_BYTES : 0;
      const total = parts.reduce((sum, { sizeBytes }) => sum + sizeBytes, rowIdBytes);
      if (total <= MAX_KEY_BYTES) continue;
      const message = `a key of ${total} bytes in the index "${index.name}" exceeds the limit of ${MAX_KEY_BYTES}`;
      const [{ column }] = parts.sort((a, b) => b.sizeBytes - a.sizeBytes);
      return { error: new SqlError(SqlState.programLimitExceeded, message), column };
    }
    return undefined;
  }

  private measure({ keyColumns, keyParts }: TreeLayout, valueIn: (column: number) => StoredValue): KeyPartSize[] {
    return keyColumns.map((column, part) => {
      const value = valueIn(column);
      this.key.length = 0;
      // A column that cannot be null is so here if the table's writer is still to give its default.
      if (value !== null || keyParts[part].nulls !== 'never') writeKeyPart(this.key, keyParts[part], value);
      return { column, sizeBytes: this.key.length, isNull: value === null };
    });
  }
}
