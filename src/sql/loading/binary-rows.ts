// PostgreSQL's binary COPY format, in which every number is big-endian:
//
//   header   the signature, i32 flags, i32 length of an extension, the extension
//   row      i16 number of fields, then for each an i32 length (-1 for null) and its bytes
//   trailer  i16 -1

import type { Table } from '../../engine/catalog/schema.js';
import type { RowBatch } from '../../engine/read/read-view.js';
import { nullViolation } from '../../engine/write/constraint-errors.js';
import { MAX_ROW_TEXT_BYTES } from '../../ingest/input/chunks.js';
import type { ByteStream } from '../../ingest/input/peek.js';
import { parseBinary } from '../../types/binary-input.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { storageClassOf } from '../../types/data-type.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { toStored } from '../../types/value.js';
import { VectorBuilder } from '../../types/vector-builder.js';
import { type ColumnDefaults, defaultsOf } from './column-defaults.js';
import type { LoadingContext } from './loading-context.js';

export const BINARY_SIGNATURE = Buffer.from('PGCOPY\n\xff\r\n\0', 'latin1');
const HEADER_BYTES = BINARY_SIGNATURE.length + 8;
const VALUES_PER_BATCH = 4096;
const BYTES_PER_BATCH = 2 ** 20;

/** The rows of a binary COPY, with a vector for every column of the table. */
export async function* readBinaryRows(
  context: LoadingContext,
  table: Table,
  columns: readonly number[],
  input: ByteStream,
): AsyncGenerator<RowBatch> {
  const reader = new BinaryReader(table, columns, defaultsOf(context, table, columns));
  for await (const piece of input) {
    reader.receive(piece);
    while (reader.readNext()) if (reader.isFull) yield* reader.takeBatch();
  }
  reader.checkEnd();
  yield* reader.takeBatch();
}

class BinaryReader {
  private readonly pending = new ByteWriter();
  private at = 0;
  private state: 'header' | 'rows' | 'ended' = 'header';
  private readonly builders: readonly VectorBuilder[];
  private readonly absent: readonly number[];
  private line = 1;
  private batchBytes = 0;
  /** The field of the current row that has arrived in part. */
  private awaitedField = -1;

  constructor(
    private readonly table: Table,
    private readonly columns: readonly number[],
    private readonly defaults: ColumnDefaults,
  ) {
    this.builders = table.columns.map(({ type }) => VectorBuilder.of(storageClassOf(type)));
    this.absent = table.columns.map((_, column) => column).filter((column) => !columns.includes(column));
  }

  get isFull(): boolean {
    return this.builders[0].length * this.builders.length >= VALUES_PER_BATCH || this.batchBytes >= BYTES_PER_BATCH;
  }

  receive(piece: Uint8Array): void {
    const { pending } = this;
    if (this.at > 0) pending.bytes.copyWithin(0, this.at, pending.length);
    pending.length -= this.at;
    this.at = 0;
    pending.append(piece);
  }

  /** Reads the next part if all of it has arrived, and returns whether it did. */
  readNext(): boolean {
    if (this.at === this.pending.length) return false;
    if (this.state === 'ended') throw this.malformed('received copy data after EOF marker');
    return this.state === 'header' ? this.readHeader() : this.readRow();
  }

  checkEnd(): void {
    if (this.state === 'header') throw new SqlError(SqlState.badCopyFileFormat, 'COPY file signature not recognized');
    if (this.at < this.pending.length)
      throw this.malformed('unexpected EOF in COPY data', this.columns[this.awaitedField]);
  }

  *takeBatch(): Generator<RowBatch> {
    yield { rowCount: this.builders[0].length, columns: this.builders.map((builder) => builder.vector()) };
    for (const builder of this.builders) builder.clear();
    this.batchBytes = 0;
  }

  private readHeader(): boolean {
    const { bytes, view, length } = this.pending;
    if (length < HEADER_BYTES) return false;
    if (!bytes.subarray(0, BINARY_SIGNATURE.length).equals(BINARY_SIGNATURE)) this.checkEnd();
    if (view.getUint16(BINARY_SIGNATURE.length) !== 0)
      throw this.malformed('unrecognized critical flags in COPY file header');
    const extensionBytes = view.getUint32(HEADER_BYTES - 4);
    if (extensionBytes > MAX_ROW_TEXT_BYTES) throw this.malformed('invalid COPY file header (wrong length)');
    if (length < HEADER_BYTES + extensionBytes) return false;
    this.at = HEADER_BYTES + extensionBytes;
    this.state = 'rows';
    return true;
  }

  private readRow(): boolean {
    const { view, length } = this.pending;
    if (this.at + 2 > length) return false;
    const count = view.getInt16(this.at);
    if (count === -1) {
      this.at += 2;
      this.state = 'ended';
      return true;
    }
    if (count !== this.columns.length)
      throw this.malformed(`row field count is ${count}, expected ${this.columns.length}`);
    let end = this.at + 2;
    for (let field = 0; field < count; field++) {
      if (end <= length) this.awaitedField = field;
      if (end + 4 > length) return false;
      const size = view.getInt32(end);
      if (size < -1) throw this.malformed('invalid field size');
      end += 4 + Math.max(size, 0);
      if (end - this.at > MAX_ROW_TEXT_BYTES) {
        throw this.placed(
          new SqlError(
            SqlState.programLimitExceeded,
            `the row is longer than the limit of ${MAX_ROW_TEXT_BYTES / 2 ** 20} MB`,
          ),
        );
      }
    }
    if (end > length) return false;
    this.appendRow(this.at + 2);
    this.batchBytes += end - this.at;
    this.at = end;
    this.awaitedField = -1;
    this.line++;
    return true;
  }

  private appendRow(start: number): void {
    const { bytes, view } = this.pending;
    let at = start;
    for (const column of this.columns) {
      const { type, notNull } = this.table.columns[column];
      const size = view.getInt32(at);
      if (size < 0 && notNull) throw this.placed(nullViolation(this.table, this.table.columns[column]));
      at += 4 + Math.max(size, 0);
      try {
        this.builders[column].append(size < 0 ? null : toStored(type, parseBinary(type, bytes, at - size, at)));
      } catch (error) {
        throw error instanceof SqlError ? this.placed(error, column) : error;
      }
    }
    for (const column of this.absent) {
      const make = this.defaults.lateValues.get(column);
      const { type } = this.table.columns[column];
      this.builders[column].append(
        make === undefined ? (this.defaults.defaults[column] ?? null) : toStored(type, make()),
      );
    }
  }

  private malformed(message: string, column?: number): SqlError {
    return this.placed(new SqlError(SqlState.badCopyFileFormat, message), column);
  }

  private placed({ code, message, fields }: SqlError, column?: number): SqlError {
    const field = column === undefined ? '' : `, column ${this.table.columns[column].name}`;
    return new SqlError(code, message, { ...fields, where: `COPY ${this.table.name}, line ${this.line}${field}` });
  }
}
