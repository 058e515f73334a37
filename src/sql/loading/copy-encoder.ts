import { LF } from '../../ingest/scan/characters.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import type { DataType } from '../../types/data-type.js';
import type { FormatSettings } from '../../types/format-settings.js';
import { notSupported } from '../../types/sql-error.js';
import { type BytesVector, isNullAt, sliceVector, type Vector } from '../../types/vector.js';
import { BytesBuilder } from '../../types/vector-builder.js';
import { isSentAsStored, type RowWriter, rowWriter } from '../../types/wire-writers.js';
import { BINARY_SIGNATURE } from './binary-rows.js';
import { FieldEscaper } from './copy-escaping.js';
import type { CopyOption } from './copy-options.js';
import { type CopySettings, checkCopyOptions } from './copy-settings.js';
import { rowsPerStep, writePlainRows } from './plain-copy-rows.js';

/** Writes the output of `COPY … TO` as whole CopyData messages, one for each row as the protocol requires. */
interface CopyEncoder {
  readonly format: 'text' | 'binary';
  begin(out: ByteWriter): void;
  /** Writes the rows `from` to `to - 1`. */
  rows(out: ByteWriter, columns: readonly Vector[], from: number, to: number): void;
  end(out: ByteWriter): void;
}

interface CopiedColumn {
  readonly name: string;
  readonly type: DataType;
}

const COPY_DATA = 0x64;

/** Throws if the options are wrong. */
export function createCopyEncoder(
  columns: readonly CopiedColumn[],
  options: readonly CopyOption[],
  timeZone: string,
): CopyEncoder {
  const names = columns.map(({ name }) => name);
  const settings = checkCopyOptions(options, 'to', names);
  if (!/^(?:utf-?8|unicode)$/i.test(settings.encoding ?? 'utf8'))
    throw notSupported('COPY TO in an encoding other than UTF-8');
  return settings.format === 'binary'
    ? new BinaryEncoder(columns, { timeZone })
    : new TextEncoder(columns, settings, { timeZone });
}

function beginMessage(out: ByteWriter): number {
  out.reserve(5);
  out.view.setUint8(out.length, COPY_DATA);
  out.length += 5;
  return out.length - 4;
}

function endMessage(out: ByteWriter, lengthAt: number): void {
  out.view.setInt32(lengthAt, out.length - lengthAt);
}

/** The formats text and CSV. */
class TextEncoder implements CopyEncoder {
  readonly format = 'text';
  private readonly escaper: FieldEscaper;
  private readonly nullText: Buffer;
  /** Null for a column whose text is its stored bytes. */
  private readonly writers: readonly (RowWriter | null)[];
  private readonly isForced: readonly boolean[];
  private readonly printed: readonly BytesBuilder[];

  constructor(
    private readonly columns: readonly CopiedColumn[],
    private readonly settings: CopySettings,
    private readonly formatSettings: FormatSettings,
  ) {
    this.escaper = new FieldEscaper(settings, columns.length === 1);
    this.nullText = Buffer.from(settings.nullText);
    this.writers = columns.map(({ type }) => (isSentAsStored(type) ? null : rowWriter(type, 'text')));
    this.printed = columns.map(() => new BytesBuilder());
    this.isForced = columns.map((_, column) => settings.forceQuote.includes(column));
  }

  begin(out: ByteWriter): void {
    if (this.settings.header === false) return;
    const names = this.columns.map(({ name }) => {
      const builder = new BytesBuilder();
      builder.append(name);
      return builder.vector();
    });
    this.writeRow(out, names, 0, []);
  }

  rows(out: ByteWriter, columns: readonly Vector[], from: number, to: number): void {
    const step = rowsPerStep(this.columns.length);
    for (let first = from; first < to; first += step) {
      const count = Math.min(step, to - first);
      const texts = this.writers.map((_, column) => this.print(column, sliceVector(columns[column], first), count));
      writePlainRows(out, texts, count, this.settings, (row) => this.writeRow(out, texts, row, this.isForced));
    }
  }

  end(): void {
    // These formats have no trailer.
  }

  private print(column: number, vector: Vector, count: number): BytesVector {
    const writer = this.writers[column];
    if (writer === null) return vector as BytesVector;
    const texts = this.printed[column];
    texts.clear();
    for (let row = 0; row < count; row++) {
      if (isNullAt(vector, row)) {
        texts.append(null);
      } else {
        writer(texts.data, vector, row, this.formatSettings);
        texts.endValue();
      }
    }
    return texts.vector();
  }

  private writeRow(out: ByteWriter, texts: readonly BytesVector[], row: number, isForced: readonly boolean[]): void {
    const message = beginMessage(out);
    for (let column = 0; column < texts.length; column++) {
      if (column > 0) out.uint8(this.settings.delimiter);
      const { view, starts, ends } = texts[column];
      if (isNullAt(texts[column], row)) out.append(this.nullText);
      else this.escaper.write(out, view, starts[row], ends[row], isForced[column] === true);
    }
    out.uint8(LF);
    endMessage(out, message);
  }
}

/** The format that binary-rows.ts lays out. */
class BinaryEncoder implements CopyEncoder {
  readonly format = 'binary';
  private readonly writers: readonly RowWriter[];
  private hasHeader = false;

  constructor(
    columns: readonly CopiedColumn[],
    private readonly formatSettings: FormatSettings,
  ) {
    this.writers = columns.map(({ type }) => rowWriter(type, 'binary'));
  }

  begin(): void {
    // Drivers expect the header in one message with the first row.
  }

  rows(out: ByteWriter, columns: readonly Vector[], from: number, to: number): void {
    for (let row = from; row < to; row++) {
      const message = this.beginRow(out, this.writers.length);
      for (let column = 0; column < this.writers.length; column++) {
        const vector = columns[column];
        const lengthAt = out.length;
        out.uint32(0xffffffff);
        if (vector.nulls !== null && vector.nulls[row] !== 0) continue;
        this.writers[column](out, vector, row, this.formatSettings);
        out.view.setInt32(lengthAt, out.length - lengthAt - 4);
      }
      endMessage(out, message);
    }
  }

  end(out: ByteWriter): void {
    endMessage(out, this.beginRow(out, -1));
  }

  private beginRow(out: ByteWriter, fieldCount: number): number {
    const message = beginMessage(out);
    if (!this.hasHeader) out.append(Buffer.concat([BINARY_SIGNATURE, Buffer.alloc(8)]));
    this.hasHeader = true;
    out.uint16(0);
    out.view.setInt16(out.length - 2, fieldCount);
    return message;
  }
}
