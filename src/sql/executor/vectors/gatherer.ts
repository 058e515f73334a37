import { type BytesVector, bytesVector, numberVector, type Vector, wideVector } from '../../../types/vector.js';
import { rowNumbers } from '../../../types/vector-builder.js';
import { type Coding, codingOf, withCoding } from './coding.js';
import { atLeast, NO_FLAGS, NO_INTEGERS, NO_NUMBERS } from './scratch.js';

/** Says that row `to[i]` of a result is row `from[i]` of a source, for each `i` below `count`. */
export interface RowMapping {
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly count: number;
  /** More than any row of the result. */
  readonly extent: number;
  /** Further rows of the result, which are null. */
  readonly gaps?: Int32Array;
}

const NO_WIDE_NUMBERS = new BigInt64Array(0);
const NO_CODES = new Uint16Array(0);

/** Rearranges the rows of one column. Bytes are not copied, so a result is valid only as long as its source. */
export class Gatherer {
  private numbers = NO_NUMBERS;
  private wideNumbers = NO_WIDE_NUMBERS;
  private starts = NO_INTEGERS;
  private ends = NO_INTEGERS;
  private codes = NO_CODES;
  private nulls = NO_FLAGS;

  gather(source: Vector, mapping: RowMapping): Vector {
    const nulls = this.gatherNulls(source.nulls, mapping);
    switch (source.kind) {
      case 'number':
        return numberVector(this.gatherNumbers(source.values, mapping), nulls);
      case 'wide':
        return wideVector(this.gatherWideNumbers(source.values, mapping), nulls);
      case 'bytes': {
        this.starts = atLeast(this.starts, mapping.extent);
        this.ends = atLeast(this.ends, mapping.extent);
        const coding = mapping.gaps === undefined ? codingOf(source) : undefined;
        const gathered = bytesVector(coding?.entries ?? source, this.starts, this.ends, nulls);
        if (coding !== undefined) return withCoding(gathered, { ...coding, codes: this.gatherCodes(coding, mapping) });
        this.gatherRanges(source, mapping);
        return gathered;
      }
    }
  }

  private gatherNumbers(source: Float64Array, { from, to, count, extent }: RowMapping): Float64Array {
    this.numbers = atLeast(this.numbers, extent);
    const { numbers } = this;
    for (let i = 0; i < count; i++) numbers[to[i]] = source[from[i]];
    return numbers;
  }

  private gatherWideNumbers(source: BigInt64Array, { from, to, count, extent }: RowMapping): BigInt64Array {
    this.wideNumbers = atLeast(this.wideNumbers, extent);
    const { wideNumbers } = this;
    for (let i = 0; i < count; i++) wideNumbers[to[i]] = source[from[i]];
    return wideNumbers;
  }

  private gatherRanges(source: BytesVector, { from, to, count, gaps }: RowMapping): void {
    const { starts, ends } = this;
    const { starts: sourceStarts, ends: sourceEnds } = source;
    for (let i = 0; i < count; i++) {
      const row = from[i];
      const target = to[i];
      starts[target] = sourceStarts[row];
      ends[target] = sourceEnds[row];
    }
    // A null must be safe to read, and the range left by an earlier batch may lie outside this one's memory.
    if (gaps !== undefined) for (let i = 0; i < gaps.length; i++) starts[gaps[i]] = ends[gaps[i]] = 0;
  }

  /** Fills in the ranges too, from the entries. */
  private gatherCodes({ codes: source, entries }: Coding, { from, to, count, extent }: RowMapping): Uint16Array {
    this.codes = atLeast(this.codes, extent);
    const { codes, starts, ends } = this;
    const { starts: entryStarts, ends: entryEnds } = entries;
    for (let i = 0; i < count; i++) {
      const code = source[from[i]];
      const target = to[i];
      codes[target] = code;
      starts[target] = entryStarts[code];
      ends[target] = entryEnds[code];
    }
    return codes;
  }

  private gatherNulls(source: Uint8Array | null, { from, to, count, extent, gaps }: RowMapping): Uint8Array | null {
    if (source === null && gaps === undefined) return null;
    this.nulls = atLeast(this.nulls, extent);
    const { nulls } = this;
    for (let i = 0; i < count; i++) nulls[to[i]] = source === null ? 0 : source[from[i]];
    if (gaps !== undefined) for (let i = 0; i < gaps.length; i++) nulls[gaps[i]] = 1;
    return nulls;
  }
}

/** Rearranges whole rows into the first `count` places. */
export class RowGatherer {
  private readonly gatherers: Gatherer[] = [];

  gather(columns: readonly Vector[], rows: Int32Array, count: number): Vector[] {
    while (this.gatherers.length < columns.length) this.gatherers.push(new Gatherer());
    const mapping = { from: rows, to: rowNumbers(count), count, extent: count, gaps: undefined };
    return columns.map((column, position) => this.gatherers[position].gather(column, mapping));
  }
}
