import { takeIntegers } from './take.js';
import type { BytesVector } from './vector.js';

/** The values of a column that has few. One may come several times, as each block of a scan brings its own. */
export interface Dictionary {
  readonly entries: BytesVector;
  readonly count: number;
}

const NO_OFFSETS = new Int32Array(0);

/** Memory for a coded vector's ranges, which its producer may lend to the next one too. */
export class Ranges {
  starts: Int32Array = NO_OFFSETS;
  ends: Int32Array = NO_OFFSETS;

  /** Growing forgets the ranges. */
  reserve(count: number): void {
    if (count <= this.starts.length) return;
    const capacity = Math.max(count, 2 * this.starts.length);
    this.starts = new Int32Array(capacity);
    this.ends = new Int32Array(capacity);
  }
}

/**
 * A column whose row `r` equals the entry `codes[r]`, which for a null row is null. A filter tests only the entries,
 * a join gathers only the codes, and a grouping uses them without hashing. To everything else it is an ordinary
 * vector, which works out its ranges when they are first read.
 */
export class CodedVector implements BytesVector {
  readonly kind = 'bytes';
  readonly bytes: Buffer;
  readonly view: DataView;
  private ranges: Pick<Ranges, 'starts' | 'ends'> | undefined = undefined;

  /** `extent` is more than any row's number. */
  static of(
    dictionary: Dictionary,
    codes: Int32Array,
    nulls: Uint8Array | null,
    extent: number,
    ranges = new Ranges(),
  ): CodedVector {
    return new CodedVector(dictionary, codes, nulls, () => {
      ranges.reserve(extent);
      takeIntegers(dictionary.entries.starts, codes, extent, ranges.starts);
      takeIntegers(dictionary.entries.ends, codes, extent, ranges.ends);
      return ranges;
    });
  }

  private constructor(
    readonly dictionary: Dictionary,
    readonly codes: Int32Array,
    readonly nulls: Uint8Array | null,
    private readonly findRanges: () => Pick<Ranges, 'starts' | 'ends'>,
  ) {
    this.bytes = dictionary.entries.bytes;
    this.view = dictionary.entries.view;
  }

  get starts(): Int32Array {
    this.ranges ??= this.findRanges();
    return this.ranges.starts;
  }

  get ends(): Int32Array {
    this.ranges ??= this.findRanges();
    return this.ranges.ends;
  }

  /** The rows from `from` onwards. */
  slice(from: number): CodedVector {
    return new CodedVector(this.dictionary, this.codes.subarray(from), this.nulls?.subarray(from) ?? null, () => ({
      starts: this.starts.subarray(from),
      ends: this.ends.subarray(from),
    }));
  }
}
