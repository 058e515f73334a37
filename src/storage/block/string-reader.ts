import type { ByteWriter } from '../../types/byte-writer.js';
import { copyBytes } from '../../types/bytes.js';
import { CodedVector, Ranges } from '../../types/coded-vector.js';
import { copyFirst, kernels, stage } from '../../types/stage.js';
import { takeIntegers } from '../../types/take.js';
import { type BytesVector, bytesVector } from '../../types/vector.js';
import { StringTable } from './chunk-format.js';
import { packedBytes, stagePacked } from './packed.js';

/** With fewer rows than this to an entry, working through the codes saves nothing. */
const MIN_ROWS_PER_ENTRY = 2;

const table = new StringTable();

/**
 * The part of a ChunkReader that finds strings. They stay in `buffer`: only those that lost a prefix are copied, to
 * its end. If every chunk has a dictionary, the vector keeps their codes.
 */
export class StringReader {
  private readonly rows = new Ranges();
  private readonly entries = new Ranges();
  private codes = new Int32Array(0);
  private entryCount = 0;
  private rowCount = 0;
  /** The rows before this have their ranges, and later ones only codes. */
  private firstCodedRow = 0;

  constructor(private readonly buffer: ByteWriter) {}

  begin(rowCount: number): void {
    this.rows.reserve(rowCount);
    this.rowCount = rowCount;
    this.entryCount = 0;
    this.firstCodedRow = 0;
  }

  // Each of these three gives the `count` rows from `first` on.

  readStrings(body: number, first: number, count: number): void {
    this.decodeUpTo(first, first + count);
    this.readTable(body, count, this.rows, first);
  }

  readDictionary(body: number, first: number, count: number): void {
    const { bytes, view } = this.buffer;
    // There is a place for one more entry, which stands for null.
    this.entries.reserve(this.rowCount + 1);
    if (this.codes.length < this.rowCount) this.codes = new Int32Array(this.rows.starts.length);
    const width = stagePacked(bytes, body + 2, count);
    kernels.unpackCodes(width, count, this.entryCount);
    copyFirst(count, stage.codes, this.codes, first);
    const distinct = view.getUint16(body, true);
    this.readTable(body + 2 + packedBytes(count, width), distinct, this.entries, this.entryCount);
    this.entryCount += distinct;
  }

  /** The first row of `source`, or else nothing, in each. */
  repeat(source: BytesVector | null, first: number, count: number): void {
    const { buffer, rows } = this;
    this.decodeUpTo(first, first + count);
    rows.starts.fill(buffer.length, first, first + count);
    if (source !== null) buffer.copy(source.view, source.starts[0], source.ends[0]);
    rows.ends.fill(buffer.length, first, first + count);
  }

  vector(nulls: Uint8Array | null): BytesVector {
    const { buffer, rows, entries, codes, rowCount } = this;
    if (this.firstCodedRow > 0 || MIN_ROWS_PER_ENTRY * this.entryCount >= rowCount) {
      this.decodeUpTo(rowCount, rowCount);
      return bytesVector(buffer, rows.starts, rows.ends, nulls);
    }
    const entryNulls = nulls && this.addNullEntry(nulls);
    const dictionary = {
      entries: bytesVector(buffer, entries.starts, entries.ends, entryNulls),
      count: this.entryCount,
    };
    return CodedVector.of(dictionary, codes, nulls, rowCount, rows);
  }

  /** Gives the null rows an entry of their own, and returns the entries' nulls. */
  private addNullEntry(nulls: Uint8Array): Uint8Array {
    const { entries, codes, rowCount } = this;
    const entry = this.entryCount++;
    entries.starts[entry] = entries.ends[entry] = 0;
    for (let row = 0; row < rowCount; row++) codes[row] += Math.imul(entry - codes[row], nulls[row]);
    return new Uint8Array(entry + 1).fill(1, entry);
  }

  /** Gives ranges to the coded rows before `end`. The caller gives them to those from there up to `resumeAt`. */
  private decodeUpTo(end: number, resumeAt: number): void {
    const { rows, entries, firstCodedRow: from } = this;
    this.firstCodedRow = resumeAt;
    if (from === end) return;
    const codes = this.codes.subarray(from);
    takeIntegers(entries.starts, codes, end - from, rows.starts.subarray(from));
    takeIntegers(entries.ends, codes, end - from, rows.ends.subarray(from));
  }

  private readTable(at: number, count: number, { starts, ends }: Ranges, first: number): void {
    const { bytes, view } = this.buffer;
    const { leastLength, lengths, data, prefixLength } = table.open(view, at, count);
    kernels.accumulateLengths(stagePacked(bytes, lengths, count), count, leastLength, data);
    copyFirst(count, stage.codes, starts, first);
    ends.set(stage.codes.subarray(1, count + 1), first);
    if (prefixLength === 0) return;
    this.buffer.reserve(stage.codes[count] - data + count * prefixLength);
    restorePrefix(this.buffer, starts, ends, first, first + count);
  }
}

function restorePrefix(buffer: ByteWriter, starts: Int32Array, ends: Int32Array, from: number, to: number): void {
  const { view } = buffer;
  const { prefixStart, prefixLength } = table;
  let at = buffer.length;
  for (let i = from; i < to; i++) {
    const start = at;
    at = copyBytes(view, prefixStart, prefixStart + prefixLength, view, at);
    at = copyBytes(view, starts[i], ends[i], view, at);
    starts[i] = start;
    ends[i] = at;
  }
  buffer.length = at;
}
