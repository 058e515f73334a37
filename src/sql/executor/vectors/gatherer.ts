import { CodedVector, Ranges } from '../../../types/coded-vector.js';
import { isDense, takeIntegers, takeNumbers } from '../../../types/take.js';
import { type BytesVector, bytesVector, numberVector, type Vector, wideVector } from '../../../types/vector.js';
import { rowNumbers } from '../../../types/vector-builder.js';
import { atLeast, NO_FLAGS, NO_INTEGERS, NO_NUMBERS } from './scratch.js';

/** Says that row `to[i]` of a result is row `from[i]` of a source, for each `i` below `count`. `to` ascends. */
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

/** Rearranges the rows of one column. Bytes are not copied, so a result is valid only as long as its source. */
export class Gatherer {
  private numbers = NO_NUMBERS;
  private wideNumbers = NO_WIDE_NUMBERS;
  private readonly ranges = new Ranges();
  private codes = NO_INTEGERS;
  private nulls = NO_FLAGS;

  gather(source: Vector, mapping: RowMapping): Vector {
    const nulls = this.gatherNulls(source.nulls, mapping);
    switch (source.kind) {
      case 'number':
        return numberVector(this.gatherNumbers(source.values, mapping), nulls);
      case 'wide':
        return wideVector(this.gatherWideNumbers(source.values, mapping), nulls);
      case 'bytes':
        return source instanceof CodedVector && mapping.gaps === undefined
          ? CodedVector.of(
              source.dictionary,
              this.gatherCodes(source.codes, mapping),
              nulls,
              mapping.extent,
              this.ranges,
            )
          : this.gatherRanges(source, mapping, nulls);
    }
  }

  private gatherNumbers(source: Float64Array, { from, to, count, extent }: RowMapping): Float64Array {
    this.numbers = atLeast(this.numbers, extent);
    const { numbers } = this;
    takeNumbers(source, from, count, numbers);
    if (!isDense(to, count)) for (let i = count - 1; i >= 0; i--) numbers[to[i]] = numbers[i];
    return numbers;
  }

  private gatherWideNumbers(source: BigInt64Array, { from, to, count, extent }: RowMapping): BigInt64Array {
    this.wideNumbers = atLeast(this.wideNumbers, extent);
    const { wideNumbers } = this;
    for (let i = 0; i < count; i++) wideNumbers[to[i]] = source[from[i]];
    return wideNumbers;
  }

  private gatherRanges(
    source: BytesVector,
    { from, to, count, extent, gaps }: RowMapping,
    nulls: Uint8Array | null,
  ): Vector {
    this.ranges.reserve(extent);
    const { starts, ends } = this.ranges;
    takeIntegers(source.starts, from, count, starts);
    takeIntegers(source.ends, from, count, ends);
    moveToRows(starts, to, count);
    moveToRows(ends, to, count);
    // A null must be safe to read, and the range left by an earlier batch may lie outside this one's memory.
    if (gaps !== undefined) for (let i = 0; i < gaps.length; i++) starts[gaps[i]] = ends[gaps[i]] = 0;
    return bytesVector(source, starts, ends, nulls);
  }

  private gatherCodes(source: Int32Array, { from, to, count, extent }: RowMapping): Int32Array {
    this.codes = atLeast(this.codes, extent);
    takeIntegers(source, from, count, this.codes);
    moveToRows(this.codes, to, count);
    return this.codes;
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

/** Moves the value at each position to its row. No row is below its position, so going backwards overwrites none. */
function moveToRows(integers: Int32Array, rows: Int32Array, count: number): void {
  if (!isDense(rows, count)) for (let i = count - 1; i >= 0; i--) integers[rows[i]] = integers[i];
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
