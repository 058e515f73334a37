import type { BytesVector } from '../../../types/vector.js';
import { atLeast, NO_INTEGERS } from './scratch.js';
import { takeIntegers } from './take.js';

/** The distinct values of a column that has few. */
export interface Dictionary {
  readonly entries: BytesVector;
  readonly count: number;
}

/** Memory for a coded vector's ranges, which its producer may lend to the next one too. */
export class Ranges {
  starts = NO_INTEGERS;
  ends = NO_INTEGERS;
}

/**
 * A column whose row `r` equals the entry `codes[r]`. A join gathers only the codes, and a grouping uses them without
 * hashing. To everything else it is an ordinary vector, which works out its ranges when they are first read.
 */
export class CodedVector implements BytesVector {
  readonly kind = 'bytes';
  readonly bytes: Buffer;
  readonly view: DataView;
  private hasRanges = false;

  /** `extent` is more than any row's number. */
  constructor(
    readonly dictionary: Dictionary,
    readonly codes: Int32Array,
    readonly nulls: Uint8Array | null,
    private readonly extent: number,
    private readonly ranges = new Ranges(),
  ) {
    this.bytes = dictionary.entries.bytes;
    this.view = dictionary.entries.view;
  }

  get starts(): Int32Array {
    if (!this.hasRanges) this.findRanges();
    return this.ranges.starts;
  }

  get ends(): Int32Array {
    if (!this.hasRanges) this.findRanges();
    return this.ranges.ends;
  }

  private findRanges(): void {
    const { dictionary, codes, extent, ranges } = this;
    ranges.starts = atLeast(ranges.starts, extent);
    ranges.ends = atLeast(ranges.ends, extent);
    takeIntegers(dictionary.entries.starts, codes, extent, ranges.starts);
    takeIntegers(dictionary.entries.ends, codes, extent, ranges.ends);
    this.hasRanges = true;
  }
}
