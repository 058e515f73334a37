import { atLeast, NO_INTEGERS } from '../vectors/scratch.js';

/** Rows with equal keys: `left[i]` of the current left batch goes with `right[i]`. Left rows never descend. */
export class Pairs {
  left = NO_INTEGERS;
  right = NO_INTEGERS;
  count = 0;
  /** Set by a method of joining that never pairs a left row twice, which saves finding that out. */
  isOneToOne = false;

  /** Empties the list and makes room for this many pairs. */
  reset(capacity: number): void {
    this.left = atLeast(this.left, capacity);
    this.right = atLeast(this.right, capacity);
    this.count = 0;
  }

  /** Pairs the first `count` right rows, in turn, with the left rows that `leftRowOf` gives. */
  setInTurn(count: number, leftRowOf: (rightRow: number) => number): void {
    this.reset(count);
    const { left, right } = this;
    for (let row = 0; row < count; row++) {
      left[row] = leftRowOf(row);
      right[row] = row;
    }
    this.count = count;
  }
}
