import { compareBytes, type Memory } from '../../../types/bytes.js';
import { copyFirst, STAGED_ROWS } from '../../../types/stage.js';
import type { BytesVector } from '../../../types/vector.js';
import { type Bound, lowAndHigh, satisfies } from './outcomes.js';
import { extentOf } from './selection.js';
import { bytesOf, leadingBits } from './text-search.js';

const ANY_ORDER = 0b111;

// V8 compiles the address and length of a module's own constant array into the code, while it loads those of any
// other array again at each access. That is worth more than the copies cost.
const stagedRows = new Int32Array(STAGED_ROWS);
const stagedStarts = new Int32Array(STAGED_ROWS);
const stagedEnds = new Int32Array(STAGED_ROWS);

/** The texts between two bounds. A text's leading bits decide, unless they equal those of a bound. */
export class TextInterval {
  private readonly low: TextBound;
  private readonly high: TextBound;

  constructor(bounds: readonly Bound<string | Uint8Array>[]) {
    const [low, high] = lowAndHigh(bounds);
    this.low = new TextBound(low ?? { value: '', outcomes: ANY_ORDER });
    this.high = new TextBound(high ?? { value: new Uint8Array(4).fill(0xff), outcomes: ANY_ORDER });
  }

  /** The rows must fit the stage. */
  select({ view, starts, ends }: BytesVector, rows: Int32Array, count: number, out: Int32Array): number {
    copyFirst(count, rows, stagedRows);
    copyFirst(extentOf(rows, count), starts, stagedStarts);
    copyFirst(extentOf(rows, count), ends, stagedEnds);
    const kept = this.narrowStaged(view, count);
    copyFirst(kept, stagedRows, out);
    return kept;
  }

  private narrowStaged(view: DataView, count: number): number {
    const { low, high } = this;
    const lowBits = low.bits | 0;
    const highBits = high.bits | 0;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const row = stagedRows[i];
      const start = stagedStarts[row];
      const end = stagedEnds[row];
      const bits = leadingBits(view, start, end) | 0;
      stagedRows[kept] = row;
      if (bits === lowBits || bits === highBits) kept += low.admits(view, start, end) & high.admits(view, start, end);
      else kept = (kept + (((lowBits - bits) & (bits - highBits)) >>> 31)) | 0;
    }
    return kept;
  }
}

class TextBound {
  readonly bits: number;
  private readonly text: Memory;
  private readonly outcomes: number;

  constructor({ value, outcomes }: Bound<string | Uint8Array>) {
    this.text = bytesOf(value);
    this.outcomes = outcomes;
    this.bits = leadingBits(this.text.view, 0, this.text.bytes.length);
  }

  /** 1 or 0. */
  admits(view: DataView, start: number, end: number): number {
    return satisfies(this.outcomes, compareBytes(view, start, end, this.text.view, 0, this.text.bytes.length));
  }
}
