import type { Batch } from '../../sql/executor/batch.js';
import type { ResultColumn } from '../../sql/session/session-client.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { copyBytes } from '../../types/bytes.js';
import type { FormatSettings } from '../../types/format-settings.js';
import { typeLength, typeModifier, typeOid } from '../../types/type-oids.js';
import type { Value } from '../../types/value.js';
import { isSentAsStored, type RowWriter, rowWriter, type ValueWriter, valueWriter } from '../../types/wire-writers.js';
import { SEND_THRESHOLD_BYTES } from '../limits.js';
import { beginMessage, endMessage, putInt16, putInt32, putString } from './backend.js';
import { formatAt } from './format-codes.js';

const NULL_LENGTH = -1;

/** The last encoder made for each list of columns. A statement keeps its list, and seldom changes formats. */
const encoders = new WeakMap<readonly ResultColumn[], RowEncoder>();

/** Writes the RowDescription and the DataRows of a result. */
export class RowEncoder {
  private readonly description = new ByteWriter();
  private readonly valueWriters: readonly ValueWriter[];
  /** Undefined for a column whose stored bytes go out as they are. */
  private readonly rowWriters: readonly (RowWriter | undefined)[];

  static of(columns: readonly ResultColumn[], formats: readonly number[]): RowEncoder {
    let encoder = encoders.get(columns);
    if (encoder === undefined || !isSameList(encoder.formats, formats)) {
      encoder = new RowEncoder(columns, formats);
      encoders.set(columns, encoder);
    }
    return encoder;
  }

  private constructor(
    columns: readonly ResultColumn[],
    private readonly formats: readonly number[],
  ) {
    this.valueWriters = columns.map(({ type }, column) => valueWriter(type, formatAt(formats, column)));
    this.rowWriters = columns.map(({ type }, column) =>
      isSentAsStored(type) ? undefined : rowWriter(type, formatAt(formats, column)),
    );
    writeRowDescription(this.description, columns, formats);
  }

  describe(out: ByteWriter): void {
    out.copy(this.description.view, 0, this.description.length);
  }

  row(out: ByteWriter, values: readonly Value[], settings: FormatSettings): void {
    const { valueWriters } = this;
    const lengthAt = beginMessage(out, 'D');
    try {
      putInt16(out, valueWriters.length);
      for (let column = 0; column < valueWriters.length; column++) {
        putInt32(out, NULL_LENGTH);
        if (values[column] === null) continue;
        const start = out.length;
        valueWriters[column](out, values[column], settings);
        out.view.setInt32(start - 4, out.length - start);
      }
    } catch (error) {
      throw withoutHalfMessage(out, lengthAt, error);
    }
    endMessage(out, lengthAt);
  }

  /**
   * Writes the batch's rows from `from`, until `to` or until `out` is worth sending, and returns where
   * it stopped. Text, the bulk of most results, is copied in line, with no call for each value.
   */
  rows(out: ByteWriter, { columns, rows }: Batch, from: number, to: number, settings: FormatSettings): number {
    const { rowWriters } = this;
    let position = from;
    let lengthAt = 0;
    try {
      do {
        const row = rows[position];
        lengthAt = beginMessage(out, 'D');
        putInt16(out, rowWriters.length);
        for (let column = 0; column < rowWriters.length; column++) {
          const vector = columns[column];
          const write = rowWriters[column];
          if (vector.nulls !== null && vector.nulls[row] !== 0) {
            putInt32(out, NULL_LENGTH);
          } else if (write !== undefined) {
            putInt32(out, 0);
            const start = out.length;
            write(out, vector, row, settings);
            out.view.setInt32(start - 4, out.length - start);
          } else if (vector.kind === 'bytes') {
            const start = vector.starts[row];
            const end = vector.ends[row];
            out.reserve(4 + end - start);
            out.view.setInt32(out.length, end - start);
            out.length = copyBytes(vector.view, start, end, out.view, out.length + 4);
          } else {
            throw new Error(`result column ${column + 1} holds numbers in place of bytes`);
          }
        }
        endMessage(out, lengthAt);
      } while (++position < to && out.length < SEND_THRESHOLD_BYTES);
    } catch (error) {
      throw withoutHalfMessage(out, lengthAt, error);
    }
    return position;
  }
}

/** Takes back a row that could not be finished, so that the error can follow whole messages. */
function withoutHalfMessage(out: ByteWriter, lengthAt: number, error: unknown): unknown {
  out.length = lengthAt - 1;
  return error;
}

function writeRowDescription(out: ByteWriter, columns: readonly ResultColumn[], formats: readonly number[]): void {
  const lengthAt = beginMessage(out, 'T');
  putInt16(out, columns.length);
  for (const [column, { name, type }] of columns.entries()) {
    putString(out, name);
    // With no table and column named here, pgjdbc does not go to the catalog for more.
    putInt32(out, 0);
    putInt16(out, 0);
    putInt32(out, typeOid(type));
    putInt16(out, typeLength(type));
    putInt32(out, typeModifier(type));
    putInt16(out, formatAt(formats, column) === 'binary' ? 1 : 0);
  }
  endMessage(out, lengthAt);
}

function isSameList(a: readonly number[], b: readonly number[]): boolean {
  return a === b || (a.length === b.length && a.every((code, index) => code === b[index]));
}
