import type { Column, Table } from '../../engine/catalog/schema.js';
import { nullViolation } from '../../engine/write/constraint-errors.js';
import { beginRecord, endKey, endRecord, writeField, writeFieldLength } from '../../storage/record.js';
import { type ByteParser, checkTextBytes } from '../../types/byte-input.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import { type StorageClass, storageClassOf } from '../../types/data-type.js';
import { type KeyPart, writeKeyPart } from '../../types/key-encoding.js';
import { SqlError } from '../../types/sql-error.js';
import type { StoredValue } from '../../types/value.js';
import { COPY_OVERRUN_BYTES, copyWords } from '../copy-words.js';
import { Mark, type RowScanner } from '../scan/row-scanner.js';
import { type RecordShape, RowIdWriter } from '../write/record-shape.js';

/** What each column holds in a row that has no field for it. Undefined if the table's writer will fill it in. */
export type Defaults = readonly (StoredValue | undefined)[];

/** Why a row cannot be loaded. */
export interface RowFault {
  readonly error: SqlError;
  readonly column?: number;
  /** The field at fault, if the row has one for the column. */
  readonly field?: number;
}

interface Slot {
  readonly column: number;
  readonly storageClass: StorageClass;
  /** Text of at most this many bytes surely fits, and is copied as it is. Negative for other types. */
  readonly safeTextBytes: number;
  /** Null for text. */
  readonly parse: ByteParser | null;
  readonly maxLength: number | undefined;
  readonly fallback: StoredValue;
  readonly needsValue: boolean;
}

/** Below this, a field's length takes one byte. */
const SHORT_FIELD_BYTES = 0x7f;
const ANY_LENGTH = 2 ** 30 - 1;

/** Makes a table's records from the fields of a scanner. */
export class RecordAssembler {
  /** For each column, the number of its field in the current row, or -1. */
  readonly sources: Int32Array;
  private readonly slots: readonly Slot[];
  private readonly keySlots: readonly Slot[];
  private readonly keyParts: readonly KeyPart[];
  private readonly fieldSlots: readonly Slot[];
  private readonly rowIds: RowIdWriter | undefined;

  constructor(
    private readonly table: Table,
    shape: RecordShape,
    defaults: Defaults,
    private readonly row: RowScanner,
    parserOf: (column: number) => ByteParser,
  ) {
    this.sources = new Int32Array(table.columns.length).fill(-1);
    this.slots = table.columns.map((definition, column) => slotOf(definition, column, defaults[column], parserOf));
    this.keySlots = shape.keyColumns.map((column) => this.slots[column]);
    this.keyParts = shape.keyParts;
    this.fieldSlots = shape.fieldColumns.map((column) => this.slots[column]);
    this.rowIds = shape.rowIds && new RowIdWriter(shape.rowIds);
  }

  /** The fields must be valid text. If this throws a SqlError, `diagnose` tells more. */
  write(out: ByteWriter): void {
    const { keySlots, fieldSlots, sources } = this;
    const { view, starts, ends } = this.row;
    const record = beginRecord(out);
    this.rowIds?.write(out);
    for (let i = 0; i < keySlots.length; i++) {
      const slot = keySlots[i];
      const field = sources[slot.column];
      const end = this.textEnd(slot, field);
      if (end < 0) {
        writeKeyPart(out, this.keyParts[i], this.valueOf(slot, field));
        continue;
      }
      // A table's key parts ascend and have no nulls, so text is its bytes and a zero.
      out.reserve(ends[field] - starts[field] + COPY_OVERRUN_BYTES + 1);
      const at = copyWords(view, starts[field], end, out.view, out.length);
      out.view.setUint8(at, 0);
      out.length = at + 1;
    }
    endKey(out, record);
    for (let i = 0; i < fieldSlots.length; i++) {
      const slot = fieldSlots[i];
      const field = sources[slot.column];
      const end = this.textEnd(slot, field);
      if (end < 0) {
        writeField(out, slot.storageClass, this.valueOf(slot, field));
        continue;
      }
      const start = starts[field];
      out.reserve(end - start + COPY_OVERRUN_BYTES + 5);
      if (end - start < SHORT_FIELD_BYTES) out.view.setUint8(out.length++, end - start + 1);
      else writeFieldLength(out, end - start);
      out.length = copyWords(view, start, end, out.view, out.length);
    }
    endRecord(out, record);
  }

  /** The first fault in the order of the row's fields, and then of the columns that lack a value. */
  diagnose(): RowFault | undefined {
    const { sources, row } = this;
    const given = this.slots.filter(({ column }) => sources[column] >= 0 && sources[column] < row.count);
    const nulls = new Set(this.slots.filter((slot) => sources[slot.column] < 0 && slot.fallback === null));
    for (const slot of given.sort((a, b) => sources[a.column] - sources[b.column])) {
      const field = sources[slot.column];
      try {
        if (this.textEnd(slot, field) < 0 && this.parseField(slot, field) === null) nulls.add(slot);
      } catch (error) {
        if (error instanceof SqlError) return { error, column: slot.column, field };
        throw error;
      }
    }
    const lacking = this.slots.find((slot) => slot.needsValue && nulls.has(slot));
    return lacking && { error: nullViolation(this.table, this.table.columns[lacking.column]), column: lacking.column };
  }

  /** Where the field's text ends, or -1 if it is not text to be copied. */
  private textEnd(slot: Slot, field: number): number {
    const { row } = this;
    if (field < 0 || slot.safeTextBytes < 0 || row.marks[field] === Mark.null) return -1;
    const end = row.ends[field];
    if (end - row.starts[field] <= slot.safeTextBytes) return end;
    return checkTextBytes(row.bytes, row.starts[field], end, slot.maxLength);
  }

  private valueOf(slot: Slot, field: number): StoredValue {
    const value = field < 0 ? slot.fallback : this.parseField(slot, field);
    if (value === null && slot.needsValue) throw nullViolation(this.table, this.table.columns[slot.column]);
    return value;
  }

  private parseField({ parse }: Slot, field: number): StoredValue {
    const { bytes, starts, ends, marks } = this.row;
    return parse === null || marks[field] === Mark.null ? null : parse(bytes, starts[field], ends[field]);
  }
}

function slotOf(
  { type, notNull }: Column,
  column: number,
  fallback: StoredValue | undefined,
  parserOf: (column: number) => ByteParser,
): Slot {
  const isText = type.kind === 'text' || type.kind === 'varchar';
  const maxLength = type.kind === 'varchar' ? type.maxLength : undefined;
  return {
    column,
    storageClass: storageClassOf(type),
    safeTextBytes: isText ? (maxLength ?? ANY_LENGTH) : -1,
    parse: isText ? null : parserOf(column),
    maxLength,
    fallback: fallback ?? null,
    needsValue: notNull && fallback !== undefined,
  };
}
