import { ByteWriter } from '../../types/byte-writer.js';
import { compareBytes, type Memory, memoryOf } from '../../types/bytes.js';
import { SqlError, type SqlErrorFields, SqlState } from '../../types/sql-error.js';

/** The width of a spreadsheet, whose unused columns may all be saved. */
const MAX_FIELDS = 16384;

export const Mark = { plain: 0, null: 1, quoted: 2 } as const;

/**
 * - `row`: the fields are ready.
 * - `malformed`: the row is passed over, and `problem` says why.
 * - `unfinished`: the row at `at` goes on in the next chunk.
 * - `end`: the text is used up.
 * - `end marker`: the text says that its data ends here.
 */
export type ScanResult = 'row' | 'malformed' | 'unfinished' | 'end' | 'end marker';

/** Whole lines of UTF-8, or the last of the input. */
export interface ScannedText extends Memory {
  readonly length: number;
  readonly isLast: boolean;
}

export function textToScan(source: Uint8Array, isLast: boolean): ScannedText {
  const { bytes, view } = memoryOf(source);
  return { bytes, view, length: bytes.length, isLast };
}

/** A format as assembly/split.ts takes it, for the rows that need none of its finer rules. */
export interface PlainSyntax {
  readonly flags: number;
  readonly separator: number;
  readonly quote: number;
  readonly oddFirst: number;
  readonly oddOutside: number;
  readonly oddInside: number;
  readonly nullText: Uint8Array;
}

/** Splits text into rows of fields, by the full rules of a format. The fields are copied, with quotes and escapes undone. */
export abstract class RowScanner implements Memory {
  /** The current row's fields are ranges of this memory. */
  bytes: Buffer;
  view: DataView;
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  readonly marks: number[] = [];
  count = 0;

  /** Where the next row starts, and how many lines come before it. */
  at = 0;
  linesPassed = 0;
  /** The line that a message about the current row names, counting from 1. */
  rowLine = 0;
  problem: SqlError | undefined;
  /** Whether an escape in the current row may have made bytes that are not text. */
  hasRawBytes = false;
  /** How many of the current row's fields were in single quotes. */
  singleQuotedCount = 0;

  protected readonly copied = new ByteWriter();
  protected readonly nullText: Memory;

  constructor(
    readonly text: ScannedText,
    protected readonly separator: number,
    nullText: string,
  ) {
    this.bytes = this.copied.bytes;
    this.view = this.copied.view;
    this.nullText = memoryOf(Buffer.from(nullText));
  }

  abstract plainSyntax(): PlainSyntax;

  next(): ScanResult {
    if (this.at >= this.text.length) return 'end';
    this.rowLine = this.linesPassed + 1;
    this.count = 0;
    this.singleQuotedCount = 0;
    this.hasRawBytes = false;
    this.copied.length = 0;
    const result = this.readRow();
    this.bytes = this.copied.bytes;
    this.view = this.copied.view;
    if (result !== 'row' || this.count <= MAX_FIELDS) return result;
    return this.malformed(`the row has more than ${MAX_FIELDS} fields`);
  }

  fieldText(field: number): string {
    return this.bytes.toString('utf8', this.starts[field], this.ends[field]);
  }

  /** Reads the row at `at` into `copied`, calling `endField` for each field, and moves past it unless it is unfinished. */
  protected abstract readRow(): ScanResult;

  protected isNullText(view: DataView, start: number, end: number): boolean {
    const { length } = this.nullText.bytes;
    return end - start === length && compareBytes(view, start, end, this.nullText.view, 0, length) === 0;
  }

  /** Ends the field that was copied since the last one. */
  protected endField(mark: number): void {
    const field = this.count++;
    if (field >= MAX_FIELDS) return;
    this.starts[field] = field === 0 ? 0 : this.ends[field - 1];
    this.ends[field] = this.copied.length;
    this.marks[field] = mark;
  }

  protected malformed(message: string, fields?: SqlErrorFields): 'malformed' {
    this.problem = new SqlError(SqlState.badCopyFileFormat, message, fields);
    return 'malformed';
  }
}
