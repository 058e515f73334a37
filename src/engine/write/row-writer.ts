import type { Tree } from '../../storage/merge/tree.js';
import { beginRecord, endKey, endRecord, endTombstone, keyEnd, keyStart, recordEnd } from '../../storage/record.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { compareBytes } from '../../types/bytes.js';
import type { Value } from '../../types/value.js';
import type { Index, Table } from '../catalog/schema.js';
import { ROW_KEY, TreeLayout } from '../catalog/tree-layout.js';
import type { TreeReader } from '../read/read-view.js';
import { nullViolation, uniqueViolation } from './constraint-errors.js';
import { writeFields, writeIndexRecord, writeKeyColumns } from './record-encoder.js';
import type { Row, StoredRow } from './transaction.js';

const NO_FIELDS = { schema: [], fields: [] };
const ONLY_ROW_KEY = [ROW_KEY];
const MAX_KEPT_BYTES = 2 ** 20;

// The records of the change being made. No call here awaits, so all transactions of a thread can share them.
let rowRecords = new ByteWriter();
const indexRecords = new ByteWriter();
const ignored = new ByteWriter();

/** The transaction, as the writing of rows needs it. Its trees show every change so far. */
export interface RowTarget {
  tree(treeId: number): Tree;
  reader(layout: TreeLayout): TreeReader;
  put(treeId: number, source: DataView, record: number): void;
  writeNewRowId(out: ByteWriter): void;
}

/** Replaces `old` with `values` in a table and its indexes. With no `old` it inserts, and with no `values` it deletes. */
export function changeRow(target: RowTarget, table: Table, old: StoredRow | undefined, values: Row | undefined): void {
  if (rowRecords.bytes.length > MAX_KEPT_BYTES) rowRecords = new ByteWriter();
  rowRecords.length = 0;
  const layout = TreeLayout.of(table);
  const removed = old === undefined ? -1 : writeTombstone(old.key);
  const added = values === undefined ? -1 : writeRow(target, layout, old, values);
  const { view } = rowRecords;
  const keepsKey = removed >= 0 && added >= 0 && haveEqualKeys(view, removed, added);

  if (values !== undefined && !keepsKey && table.key.length > 0 && holdsKey(target, layout, view, added)) {
    throw uniqueViolation(layout, values);
  }
  if (removed >= 0 && !keepsKey) target.put(layout.treeId, view, removed);
  if (added >= 0) target.put(layout.treeId, view, added);
  for (const index of table.indexes)
    changeIndex(target, TreeLayout.of(table, index), old?.values, removed, values, added);
}

export function findDuplicate(
  target: RowTarget,
  table: Table,
  values: Row,
  index: Index | undefined,
): StoredRow | undefined {
  const layout = TreeLayout.of(table, index);
  if (layout.keyColumns.length === 0 || layout.keyColumns.some((column) => values[column] === null)) return undefined;
  indexRecords.length = 0;
  writeKeyColumns(indexRecords, layout, values);
  const key =
    index === undefined ? indexRecords.written() : target.reader(layout).get(indexRecords.written(), ONLY_ROW_KEY)?.[0];
  if (!(key instanceof Uint8Array)) return undefined;
  const tableLayout = TreeLayout.of(table);
  const row = target.reader(tableLayout).get(key, tableLayout.allColumns);
  return row && { key: Buffer.from(key), values: row };
}

function writeTombstone(key: Uint8Array): number {
  const record = beginRecord(rowRecords);
  rowRecords.append(key);
  endTombstone(rowRecords, record);
  return record;
}

function writeRow(target: RowTarget, layout: TreeLayout, old: StoredRow | undefined, values: Row): number {
  const { table } = layout;
  for (let column = 0; column < table.columns.length; column++) {
    if (values[column] === null && table.columns[column].notNull) throw nullViolation(table, table.columns[column]);
  }
  const record = beginRecord(rowRecords);
  if (table.key.length > 0) writeKeyColumns(rowRecords, layout, values);
  else if (old !== undefined) rowRecords.append(old.key);
  else target.writeNewRowId(rowRecords);
  endKey(rowRecords, record);
  writeFields(rowRecords, layout, values);
  endRecord(rowRecords, record);
  return record;
}

/** `oldRecord` and `newRecord` are the table's records, which give the row's key before and after. */
function changeIndex(
  target: RowTarget,
  layout: TreeLayout,
  oldValues: Row | undefined,
  oldRecord: number,
  newValues: Row | undefined,
  newRecord: number,
): void {
  indexRecords.length = 0;
  const write = (values: readonly Value[], rowRecord: number, isTombstone: boolean): number =>
    writeIndexRecord(
      indexRecords,
      layout,
      values,
      rowRecords.view,
      keyStart(rowRecord),
      keyEnd(rowRecords.view, rowRecord),
      isTombstone,
    );

  const added = newValues === undefined ? -1 : write(newValues, newRecord, false);
  if (oldValues !== undefined) {
    const before = write(oldValues, oldRecord, false);
    const { view } = indexRecords;
    if (added >= 0 && compareBytes(view, added, recordEnd(view, added), view, before, recordEnd(view, before)) === 0)
      return;
    const tombstone = write(oldValues, oldRecord, true);
    target.put(layout.treeId, indexRecords.view, tombstone);
  }
  if (newValues === undefined) return;
  if (layout.index?.unique && holdsKey(target, layout, indexRecords.view, added))
    throw uniqueViolation(layout, newValues);
  target.put(layout.treeId, indexRecords.view, added);
}

function holdsKey(target: RowTarget, { treeId }: TreeLayout, view: DataView, record: number): boolean {
  ignored.length = 0;
  return target.tree(treeId).find(view, keyStart(record), keyEnd(view, record), NO_FIELDS, ignored) === 'row';
}

function haveEqualKeys(view: DataView, a: number, b: number): boolean {
  return compareBytes(view, keyStart(a), keyEnd(view, a), view, keyStart(b), keyEnd(view, b)) === 0;
}
