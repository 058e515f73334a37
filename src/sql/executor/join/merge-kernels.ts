// The inner loops of the merge join. Each pairs sorted left keys, which may repeat, with sorted and distinct right
// keys until either side runs out, and leaves its place so that the right row there may still match.

import { compareBytes } from '../../../types/bytes.js';
import type { BytesVector } from '../../../types/vector.js';
import type { Batch } from '../batch.js';
import type { Pairs } from './pairs.js';

export interface MergePlace {
  /** A position in the left batch. */
  left: number;
  /** A row of the right batch, which is dense. */
  right: number;
  rightCount: number;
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
  const { rightCount } = place;
  let i = place.left;
  let j = place.right;
  let found = 0;
  while (i < count && j < rightCount) {
    const row = rows[i];
    const difference = left[row] - right[j];
    if (difference === 0) {
      leftRows[found] = row;
      rightRows[found++] = j;
    }
    if (difference > 0) j++;
    else i++;
  }
  place.left = i;
  place.right = j;
  pairs.count = found;
}

/**
 * The left key at position `i` is row `keyRows[i]` of `left`.
 *
 * Comparing equal keys is the costly case, and the key after a match mostly matches the next right key. So a match
 * steps past both, and looks back only if the next left key turns out to be the lesser.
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
  const { rightCount } = place;
  let i = place.left;
  let j = place.right;
  let found = 0;
  /** 1 while the right row before `j` matched the left row before `i`. */
  let stepped = 0;
  while (i < count && j < rightCount) {
    const start = leftStarts[keyRows[i]];
    const end = leftEnds[keyRows[i]];
    const order = compareBytes(leftView, start, end, rightView, rightStarts[j], rightEnds[j]);
    if (order > 0) {
      stepped = 0;
      j++;
      continue;
    }
    if (order === 0) {
      stepped = +(j + 1 < rightCount);
      j += stepped;
    } else if (
      stepped === 0 ||
      compareBytes(leftView, start, end, rightView, rightStarts[j - 1], rightEnds[j - 1]) !== 0
    ) {
      stepped = 0;
      i++;
      continue;
    }
    leftRows[found] = rows[i++];
    rightRows[found++] = j - stepped;
  }
  place.left = i;
  place.right = j - stepped;
  pairs.count = found;
}
