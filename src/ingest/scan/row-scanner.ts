import { ByteWriter } from '../../types/byte-writer.js';
import { compareBytes, type Memory, memoryOf } from '../../types/bytes.js';
import { SqlError, type SqlErrorFields, SqlState } from '../../types/sql-error.js';
import { COPY_OVERRUN_BYTES } from '../copy-words.js';
import { APOSTROPHE, CR, findStop, LF, repeated } from './characters.js';

/** Text to be scanned needs this much room after its end. The scanner writes there. */
export const SCAN_PADDING_BYTES = 16;
/** The width of a spreadsheet, whose unused columns may all be saved. */
const MAX_FIELDS = 16384;

export const Mark = { plain: 0, null: 1, quoted: 2 } as const;

/** What the first byte of a field can mean. */
export const Opener = { none: 0, quote: 1, other: 2 } as const;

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

/** A copy of some bytes that a scanner can read. */
export function textToScan(source: Uint8Array, isLast: boolean): ScannedText {
  const { bytes, view } = memoryOf(Buffer.allocUnsafeSlow(source.length + SCAN_PADDING_BYTES));
  bytes.set(source);
  return { bytes, view, length: source.length, isLast };
}

/**
 * Splits text into rows of fields. Most rows of any format are plain: they have no escape and no line break in
 * quotes. Those are split here, four bytes at a time, and their fields stay where they lie. A subclass reads any
 * other row by its format's full rules, and copies the fields.
 */
export abstract class RowScanner {
  /** The current row's fields are ranges of this memory. */
  bytes: Buffer;
  view: DataView;
  starts = new Int32Array(64);
  ends = new Int32Array(64);
  marks = new Uint8Array(64);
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

  protected readonly openers = new Uint8Array(256);
  protected readonly copied = new ByteWriter();
  /** A byte that has a meaning anywhere in a field: one outside quotes, and one inside. */
  protected specialOutside = LF;
  protected specialInside = LF;
  protected isEmptyNull: boolean;
  protected acceptsLf = true;
  protected acceptsCrLf = true;
  protected acceptsCr = true;
  private readonly nullText: DataView;
  private readonly nullLength: number;

  constructor(
    protected readonly text: ScannedText,
    protected readonly separator: number,
    nullText: string,
  ) {
    this.bytes = text.bytes;
    this.view = text.view;
    this.nullText = memoryOf(Buffer.from(nullText)).view;
    this.nullLength = this.nullText.byteLength;
    this.isEmptyNull = nullText === '';
    // Stops every search, and ends no row: so no loop over a plain row needs to test for the end.
    text.bytes.fill(0, text.length, text.length + SCAN_PADDING_BYTES);
  }

  next(): ScanResult {
    if (this.at >= this.text.length) return 'end';
    this.rowLine = this.linesPassed + 1;
    const after = this.splitPlainRow();
    if (after >= 0 && this.acceptsPlainRow()) {
      this.at = after;
      this.linesPassed++;
      return 'row';
    }
    this.count = 0;
    this.singleQuotedCount = 0;
    this.copied.length = 0;
    const result = this.readRow();
    this.copied.reserve(COPY_OVERRUN_BYTES);
    this.bytes = this.copied.bytes;
    this.view = this.copied.view;
    if (result !== 'row' || this.count <= MAX_FIELDS) return result;
    return this.malformed(`the row has more than ${MAX_FIELDS} fields`);
  }

  fieldText(field: number): string {
    return this.bytes.toString('utf8', this.starts[field], this.ends[field]);
  }

  /** Whether a range is the text that stands for null. */
  isNullText(view: DataView, start: number, end: number): boolean {
    if (start === end) return this.isEmptyNull;
    return end - start === this.nullLength && compareBytes(view, start, end, this.nullText, 0, this.nullLength) === 0;
  }

  /** Reads the row at `at` into `copied`, calling `endField` for each field, and moves past it unless it is unfinished. */
  protected abstract readRow(): ScanResult;

  /** Lets a subclass adjust a row that was split as a plain one, or have it read again by `readRow`. */
  protected acceptsPlainRow(): boolean {
    return true;
  }

  /** Ends the field that was copied since the last one. */
  protected endField(mark: number): void {
    const field = this.count++;
    if (field >= MAX_FIELDS) return;
    if (field === this.starts.length) this.widen();
    this.starts[field] = field === 0 ? 0 : this.ends[field - 1];
    this.ends[field] = this.copied.length;
    this.marks[field] = mark;
  }

  protected malformed(message: string, fields?: SqlErrorFields): 'malformed' {
    this.problem = new SqlError(SqlState.badCopyFileFormat, message, fields);
    return 'malformed';
  }

  /** Returns the offset after the row, or -1 if it is not plain. */
  private splitPlainRow(): number {
    const { starts, ends, marks, openers, separator } = this;
    const { bytes, view } = this.text;
    const separators = repeated(separator);
    const specials = repeated(this.specialOutside);
    let at = this.at;
    let count = 0;
    let singleQuotedCount = 0;
    let stop = separator;
    for (; stop === separator; count++) {
      if (count === starts.length) return -1;
      const first = bytes[at];
      const opener = openers[first];
      if (opener === Opener.none) {
        const end = findStop(view, at, separators, specials);
        starts[count] = at;
        ends[count] = end;
        marks[count] = this.isNullText(view, at, end) ? Mark.null : Mark.plain;
        at = end;
      } else {
        if (opener !== Opener.quote) return -1;
        const end = findStop(view, at + 1, repeated(first), repeated(this.specialInside));
        if (bytes[end] !== first) return -1;
        starts[count] = at + 1;
        ends[count] = end;
        marks[count] = Mark.quoted;
        if (first === APOSTROPHE) singleQuotedCount++;
        at = end + 1;
      }
      stop = bytes[at++];
    }
    this.bytes = bytes;
    this.view = view;
    this.count = count;
    this.singleQuotedCount = singleQuotedCount;
    this.hasRawBytes = false;
    if (stop === LF) return this.acceptsLf ? at : -1;
    if (stop !== CR) return -1;
    if (bytes[at] === LF) return this.acceptsCrLf ? at + 1 : -1;
    return this.acceptsCr ? at : -1;
  }

  private widen(): void {
    const { starts, ends, marks } = this;
    this.starts = new Int32Array(2 * starts.length);
    this.ends = new Int32Array(2 * starts.length);
    this.marks = new Uint8Array(2 * starts.length);
    this.starts.set(starts);
    this.ends.set(ends);
    this.marks.set(marks);
  }
}
