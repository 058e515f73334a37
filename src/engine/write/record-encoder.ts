// Writes the records of tables and indexes, as TreeLayout describes them.

import { beginRecord, endKey, endRecord, endTombstone, writeBytesField, writeField } from '../../storage/record.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import { writeKeyPart, writeKeyPartAt } from '../../types/key-encoding.js';
import { toStored, type Value } from '../../types/value.js';
import { type BytesVector, isNullAt, type Vector } from '../../types/vector.js';
import type { TreeLayout } from '../catalog/tree-layout.js';

/** Writes the tree's key columns from a whole row, and returns whether one was null. */
export function writeKeyColumns(
  out: ByteWriter,
  { table, keyColumns, keyParts }: TreeLayout,
  row: readonly Value[],
): boolean {
  let hasNull = false;
  for (let part = 0; part < keyParts.length; part++) {
    const column = keyColumns[part];
    hasNull ||= row[column] === null;
    writeKeyPart(out, keyParts[part], toStored(table.columns[column].type, row[column]));
  }
  return hasNull;
}

/** Writes a table's fields from a whole row. */
export function writeFields(out: ByteWriter, { table, fieldColumns, fields }: TreeLayout, row: readonly Value[]): void {
  for (let field = 0; field < fields.length; field++) {
    const column = fieldColumns[field];
    writeField(out, fields[field].storageClass, toStored(table.columns[column].type, row[column]));
  }
}

/** Writes the index's entry for a row whose key lies at `start` to `end` of `rowKey`. Returns the record's offset. */
export function writeIndexRecord(
  out: ByteWriter,
  layout: TreeLayout,
  row: readonly Value[],
  rowKey: DataView,
  start: number,
  end: number,
  isTombstone: boolean,
): number {
  const record = beginRecord(out);
  const hasNull = writeKeyColumns(out, layout, row);
  return endIndexRecord(out, record, layout, hasNull, rowKey, start, end, isTombstone);
}

/** The same from vectors: `indexed` has one for each of the layout's key columns. */
export function writeIndexRecordAt(
  out: ByteWriter,
  layout: TreeLayout,
  indexed: readonly Vector[],
  rowKeys: BytesVector,
  row: number,
  isTombstone: boolean,
): number {
  const record = beginRecord(out);
  let hasNull = false;
  for (let part = 0; part < indexed.length; part++) {
    hasNull ||= isNullAt(indexed[part], row);
    writeKeyPartAt(out, layout.keyParts[part], indexed[part], row);
  }
  return endIndexRecord(
    out,
    record,
    layout,
    hasNull,
    rowKeys.view,
    rowKeys.starts[row],
    rowKeys.ends[row],
    isTombstone,
  );
}

function endIndexRecord(
  out: ByteWriter,
  record: number,
  layout: TreeLayout,
  hasNull: boolean,
  rowKey: DataView,
  start: number,
  end: number,
  isTombstone: boolean,
): number {
  const isUnique = layout.index?.unique === true;
  if (hasNull || !isUnique) out.copy(rowKey, start, end);
  if (isTombstone) {
    endTombstone(out, record);
  } else {
    endKey(out, record);
    if (isUnique) writeBytesField(out, rowKey, start, end);
    endRecord(out, record);
  }
  return record;
}
