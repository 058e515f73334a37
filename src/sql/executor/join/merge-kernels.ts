// The inner loops of the merge join. Each pairs sorted left keys, which may repeat, with sorted and distinct right
// keys, until either side runs out.

import { compareBytes } from '../../../types/bytes.js';
import type { BytesVector } from '../../../types/vector.js';
import type { Batch } from '../batch.js';
import type { Pairs } from './pairs.js';

const UNDECIDED = 2;

export interface MergePlace {
  /** A position in the left batch. */
  left: number;
  /** A row of the right batch, which is dense. */
  right: number;
  rightCount: number;
  /** 1 when the left keys are distinct too, so that a right row is done with once it has matched. */
  readonly stepOnMatch: 0 | 1;
}

export function mergeNumbers(
  left: Float64Array,
  batch: Batch,
  right: Float64Array,
  place: MergePlace,
  pairs: Pairs,
): void {
  const { rows, count } = batch;
  const { left: leftRows, right: rightRows } = pairs;
  const { rightCount, stepOnMatch } = place;
  let i = place.left;
  let j = place.right;
  let found = 0;
  while (i < count && j < rightCount) {
    const row = rows[i];
    const x = left[row];
    const y = right[j];
    if (x === y) {
      leftRows[found] = row;
      rightRows[found++] = j;
      i++;
      j += stepOnMatch;
    } else if (x < y) i++;
    else j++;
  }
  place.left = i;
  place.right = j;
  pairs.count = found;
}

/**
 * The left key at position `i` is row `keyRows[i]` of `left`.
 *
 * Eight bytes read as a big-endian double are the widest load that JavaScript has, and positive doubles order as
 * their bytes do. So one load from each side orders most keys, and one more shows that short ones are equal.
 */
export function mergeRanges(
  left: BytesVector,
  keyRows: Int32Array,
  batch: Batch,
  right: BytesVector,
  place: MergePlace,
  pairs: Pairs,
): void {
  const { rows, count } = batch;
  const { view: leftView, starts: leftStarts, ends: leftEnds } = left;
  const { view: rightView, starts: rightStarts, ends: rightEnds } = right;
  const { left: leftRows, right: rightRows } = pairs;
  const { rightCount, stepOnMatch } = place;
  let i = place.left;
  let j = place.right;
  let found = 0;
  while (i < count && j < rightCount) {
    const keyRow = keyRows[i];
    const leftStart = leftStarts[keyRow];
    const leftEnd = leftEnds[keyRow];
    const rightStart = rightStarts[j];
    const rightEnd = rightEnds[j];
    const length = leftEnd - leftStart;
    let order = UNDECIDED;
    if (length >= 8 && rightEnd - rightStart >= 8) {
      const x = leftView.getFloat64(leftStart);
      const y = rightView.getFloat64(rightStart);
      if (x > 0 && y > 0) {
        if (x !== y) order = x < y ? -1 : 1;
        else if (length <= 16 && length === rightEnd - rightStart) {
          const tail = leftView.getFloat64(leftEnd - 8, true);
          if (tail !== 0 && tail === rightView.getFloat64(rightEnd - 8, true)) order = 0;
        }
      }
    }
    if (order === UNDECIDED) order = compareBytes(leftView, leftStart, leftEnd, rightView, rightStart, rightEnd);
    if (order === 0) {
      leftRows[found] = rows[i++];
      rightRows[found++] = j;
      j += stepOnMatch;
    } else if (order < 0) i++;
    else j++;
  }
  place.left = i;
  place.right = j;
  pairs.count = found;
}
