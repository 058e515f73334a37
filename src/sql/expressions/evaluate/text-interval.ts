import { copyFirst, kernels, stage, stageTexts } from '../../../types/stage.js';
import type { BytesVector } from '../../../types/vector.js';
import { type Bound, lowAndHigh } from './outcomes.js';
import { bytesOf } from './text-search.js';

const ANY_ORDER = 0b111;

/** These two stand in for a missing bound. No text's leading bytes lie beyond theirs, and every order passes. */
const NO_LOW = { value: '', outcomes: ANY_ORDER };
const NO_HIGH = { value: new Uint8Array(4).fill(0xff), outcomes: ANY_ORDER };

/** The texts between two bounds. */
export class TextInterval {
  private readonly low: Bound<Uint8Array>;
  private readonly high: Bound<Uint8Array>;

  constructor(bounds: readonly Bound<string | Uint8Array>[]) {
    const [low = NO_LOW, high = NO_HIGH] = lowAndHigh(bounds);
    [this.low, this.high] = [low, high].map(({ value, outcomes }) => ({ value: bytesOf(value).bytes, outcomes }));
  }

  /** The rows must fit the stage. It declines if the bytes do not. */
  select(texts: BytesVector, rows: Int32Array, count: number, out: Int32Array): number | undefined {
    if (count === 0) return 0;
    const { low, high } = this;
    const origin = stageTexts(texts, rows, count);
    if (origin === undefined || low.value.length + high.value.length > stage.bytes.length) return undefined;
    stage.bytes.set(low.value);
    stage.bytes.set(high.value, low.value.length);
    copyFirst(count, rows, stage.rows);
    const kept = kernels.selectTextsBetween(
      count,
      origin,
      low.value.length,
      low.outcomes,
      high.value.length,
      high.outcomes,
    );
    copyFirst(kept, stage.rows, out);
    return kept;
  }
}
