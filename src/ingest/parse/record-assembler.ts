import type { Table } from '../../engine/catalog/schema.js';
import { nullViolation } from '../../engine/write/constraint-errors.js';
import { beginRecord, endKey, endRecord, writeBytesField, writeField } from '../../storage/record.js';
import { type ByteParser, checkTextBytes } from '../../types/byte-input.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import type { Memory } from '../../types/bytes.js';
import type { FormatSettings } from '../../types/format-settings.js';
import { type KeyPart, writeKeyPart } from '../../types/key-encoding.js';
import { SqlError } from '../../types/sql-error.js';
import type { StoredValue } from '../../types/value.js';
import { Mark, type RowScanner } from '../scan/row-scanner.js';
import { type RecordShape, RowIdWriter } from '../write/record-shape.js';
import { IndexKeyLimit } from './index-key-limit.js';
import { absenceSlot, type Defaults, ROW_ID_SLOT, type Slot, slotOf } from './slots.js';

/** In place of a field's start. */
export const NULL = -1;
export const ABSENT = -2;

/** Why a row cannot be loaded. */
export interface RowFault {
  readonly error: SqlError;
  readonly column?: number;
  /** The field at fault, if the row has one for the column. */
  readonly field?: number;
}

/** Makes a table's records from the fields of a scanner. */
export class RecordAssembler {
  /** For each column, the number of its field in the current row, or -1. */
  readonly sources: Int32Array;
  /** The parts of the key, and then the fields. */
  readonly slots: readonly Slot[];
  readonly keySlotCount: number;
  readonly indexLimit: IndexKeyLimit;
  private readonly slotsByColumn: readonly Slot[];
  private readonly keyParts: readonly KeyPart[];
  private readonly rowIds: RowIdWriter | undefined;

  constructor(
    private readonly table: Table,
    shape: RecordShape,
    defaults: Defaults,
    settings: FormatSettings,
    private readonly row: RowScanner,
    parserOf: (column: number) => ByteParser,
  ) {
    const byColumn = table.columns.map((definition, column) =>
      slotOf(definition, column, defaults[column], parserOf(column), settings),
    );
    const keySlots = shape.rowIds === undefined ? shape.keyColumns.map((column) => byColumn[column]) : [ROW_ID_SLOT];
    this.sources = new Int32Array(table.columns.length).fill(-1);
    const fieldSlots = shape.fieldColumns.map((column) => byColumn[column]);
    this.slots = [...keySlots, ...(shape.absenceColumns ?? []).map(absenceSlot), ...fieldSlots];
    this.keySlotCount = keySlots.length;
    this.indexLimit = new IndexKeyLimit(table);
    this.slotsByColumn = byColumn;
    this.keyParts = shape.keyParts;
    this.rowIds = shape.rowIds && new RowIdWriter(shape.rowIds);
  }

  /** The fields must be valid text. If this throws a SqlError, `diagnose` tells more. */
  write(out: ByteWriter): void {
    const record = beginRecord(out);
    this.writeSlots(out, 0, this.keySlotCount);
    endKey(out, record);
    this.writeSlots(out, this.keySlotCount, this.slots.length);
    endRecord(out, record);
    const fault = out.length - record > this.indexLimit.safeRecordBytes ? this.findIndexFault() : undefined;
    if (fault !== undefined) throw fault.error;
  }

  /** Writes a slot from a range of text, or from NULL or ABSENT. */
  writeSlot(out: ByteWriter, position: number, text: Memory, start: number, end: number): void {
    const slot = this.slots[position];
    const isKey = position < this.keySlotCount;
    if (slot === ROW_ID_SLOT) {
      this.rowIds?.write(out);
    } else if (start < 0 || slot.parse !== null) {
      const value = storedValue(slot, text, start, end);
      if (value === null && refusesNull(slot, start)) throw nullViolation(this.table, this.table.columns[slot.column]);
      if (isKey) writeKeyPart(out, this.keyParts[position], value);
      else writeField(out, slot.storageClass, value);
    } else if (isKey) {
      // A table's key parts ascend and have no nulls, so text is its bytes and a zero.
      out.copy(text.view, start, textEnd(slot, text, start, end));
      out.uint8(0);
    } else {
      writeBytesField(out, text.view, start, textEnd(slot, text, start, end));
    }
  }

  /** The first fault in the order of the row's fields, and then of the columns that lack a value, and then of indexes. */
  diagnose(): RowFault | undefined {
    const { sources, row } = this;
    const nulls = new Set<Slot>();
    for (const slot of this.slotsByColumn.toSorted((a, b) => sources[a.column] - sources[b.column])) {
      const field = sources[slot.column];
      if (field >= row.count) break;
      const start = this.startOf(field);
      try {
        if (start >= 0 && slot.parse === null) textEnd(slot, row, start, row.ends[field]);
        else if (storedValue(slot, row, start, row.ends[field]) === null && refusesNull(slot, start)) nulls.add(slot);
      } catch (error) {
        if (error instanceof SqlError) return { error, column: slot.column, field };
        throw error;
      }
    }
    const lacking = this.slotsByColumn.find((slot) => nulls.has(slot));
    if (lacking === undefined) return sources.every((field) => field < row.count) ? this.findIndexFault() : undefined;
    return { error: nullViolation(this.table, this.table.columns[lacking.column]), column: lacking.column };
  }

  /** Every value must be good by itself. */
  private findIndexFault(): RowFault | undefined {
    const { sources, row } = this;
    const fault = this.indexLimit.check((column) => {
      const slot = this.slotsByColumn[column];
      const [start, end] = [this.startOf(sources[column]), row.ends[sources[column]]];
      if (start < 0 || slot.parse !== null) return storedValue(slot, row, start, end);
      return row.bytes.subarray(start, textEnd(slot, row, start, end));
    });
    return fault && { ...fault, field: sources[fault.column] < 0 ? undefined : sources[fault.column] };
  }

  private writeSlots(out: ByteWriter, from: number, to: number): void {
    const { row } = this;
    for (let position = from; position < to; position++) {
      const field = this.sources[this.slots[position].column];
      this.writeSlot(out, position, row, this.startOf(field), field < 0 ? 0 : row.ends[field]);
    }
  }

  private startOf(field: number): number {
    if (field < 0) return ABSENT;
    return this.row.marks[field] === Mark.null ? NULL : this.row.starts[field];
  }
}

function textEnd({ plain, maxLength }: Slot, { bytes }: Memory, start: number, end: number): number {
  return end - start <= plain.limit ? end : checkTextBytes(bytes, start, end, maxLength);
}

function refusesNull({ needsValue, isFilledLater }: Slot, start: number): boolean {
  return needsValue && !(isFilledLater && start === ABSENT);
}

function storedValue({ parse, fallback }: Slot, { bytes }: Memory, start: number, end: number): StoredValue {
  if (start === ABSENT) return fallback;
  return start === NULL || parse === null ? null : parse(bytes, start, end);
}
