import { numberVector, type Vector } from '../../../types/vector.js';
import { rowNumbers } from '../../../types/vector-builder.js';
import type { EvaluationContext } from '../../expressions/context.js';
import { type Batch, denseBatch, extentOf, pickColumns } from '../batch.js';
import { Gatherer, type RowMapping } from '../vectors/gatherer.js';
import { RowBuffer } from '../vectors/row-buffer.js';
import { atLeast, NO_FLAGS, NO_INTEGERS, NO_NUMBERS } from '../vectors/scratch.js';
import { Selector } from '../vectors/selector.js';
import type { JoinShape } from './join-shape.js';
import { PairFilter } from './pair-filter.js';
import { Pairs } from './pairs.js';

/** For `emit`: every row of the left batch has met all of its candidates. */
export const ALL_ROWS = 2 ** 30 - 1;

/** For `emit`: the left rows before this position of `keys`, and any among them with a null key, are settled. */
export function rowsBefore({ rows, count }: Batch, position: number): number {
  return position < count ? rows[position] : ALL_ROWS;
}

/**
 * What every method of joining has in common. The method finds pairs with equal keys, and this turns them into the
 * rows that the join's type calls for, in the left input's order.
 */
export class JoinOutput {
  readonly pairs = new Pairs();
  /** Whether only the existence of a left row's match counts. */
  readonly isExistential: boolean;
  /** Whether a left row's first pair settles it. */
  readonly needsOnePair: boolean;
  /** Whether a left row with no match gives nothing. */
  readonly dropsUnmatched: boolean;
  /** By left row: 1 once it has a match. Inner and right joins do not keep it. */
  matched = NO_FLAGS;

  private readonly givesOnlyPairs: boolean;
  private readonly filter: PairFilter | undefined;
  private readonly gatherers: readonly Gatherer[];
  private readonly selector = new Selector();
  private left: Batch = denseBatch([], 0);
  /** The position up to which the left batch's unmatched rows have been given. */
  private settledCount = 0;
  private ownFlags = NO_FLAGS;
  private leftRows = NO_INTEGERS;
  private pairPlaces = NO_INTEGERS;
  private gapPlaces = NO_INTEGERS;
  private marks = NO_NUMBERS;
  private unknownMarks = NO_FLAGS;

  constructor(
    private readonly shape: JoinShape,
    evaluation: EvaluationContext,
  ) {
    const { type, condition, leftTypes, rightTypes, output } = shape;
    this.isExistential = type === 'semi' || type === 'anti' || type === 'exists' || type === 'in';
    this.needsOnePair = this.isExistential && condition === null;
    this.givesOnlyPairs = type === 'inner' || type === 'right';
    this.dropsUnmatched = this.givesOnlyPairs || type === 'semi';
    this.filter = condition ? new PairFilter(condition, leftTypes.length + rightTypes.length, evaluation) : undefined;
    this.gatherers = output.map(() => new Gatherer());
  }

  /** Starts on a left batch. `matched` continues from flags that were kept since an earlier visit to it. */
  begin(left: Batch, matched?: Uint8Array): void {
    this.left = left;
    this.settledCount = 0;
    if (this.givesOnlyPairs) return;
    this.ownFlags = atLeast(this.ownFlags, extentOf(left)).fill(0, 0, extentOf(left));
    this.matched = matched ?? this.ownFlags;
  }

  /**
   * The rows, if any, that follow from the current pairs. The left rows numbered below `settledRows` will be in no
   * later pair; the last call for a batch, and no other, gives ALL_ROWS. `pairs` keeps those that met the condition.
   *
   * @param isUnknown for `in`: whether a left row's lack of a match is null instead of false
   */
  emit(right: readonly Vector[], settledRows: number, isUnknown?: (row: number) => boolean): Batch | undefined {
    const { pairs, matched } = this;
    if (pairs.count > 0) this.filter?.narrow(pairs, this.left.columns, right);
    const { left, count } = pairs;
    if (this.givesOnlyPairs) return count === 0 ? undefined : this.assemble(right, left, count, undefined);
    for (let i = 0; i < count; i++) matched[left[i]] = 1;
    if (!this.isExistential) return this.withUnmatched(right, settledRows);
    return settledRows === ALL_ROWS ? this.verdicts(isUnknown) : undefined;
  }

  /** A last `emit`, with no further pairs. */
  finish(): Batch | undefined {
    this.pairs.count = 0;
    return this.emit(RowBuffer.of(this.shape.rightTypes).columns(), ALL_ROWS);
  }

  /** For a right or full join: rows of the right input that matched nothing. */
  unmatchedRight(right: Batch): Batch {
    const { leftTypes, output } = this.shape;
    const { rows, count } = right;
    const nothing = RowBuffer.of(leftTypes).columns();
    const onlyGaps = { from: rows, to: rows, count: 0, extent: extentOf(right), gaps: rows.subarray(0, count) };
    const columns = output.map((position, i) =>
      position < leftTypes.length
        ? this.gatherers[i].gather(nothing[position], onlyGaps)
        : right.columns[position - leftTypes.length],
    );
    return { columns, rows, count };
  }

  /** Interleaves the pairs with the settled left rows that have none. */
  private withUnmatched(right: readonly Vector[], settledRows: number): Batch | undefined {
    const { left: pairRows, count: pairCount } = this.pairs;
    const { count } = this.left;
    this.leftRows = atLeast(this.leftRows, pairCount + count);
    this.pairPlaces = atLeast(this.pairPlaces, pairCount);
    this.gapPlaces = atLeast(this.gapPlaces, count);
    const { leftRows, pairPlaces, gapPlaces, matched } = this;
    let pair = 0;
    let gapCount = 0;
    for (; ; this.settledCount++) {
      const row = rowsBefore(this.left, this.settledCount);
      const isPastSettled = row >= settledRows;
      for (; pair < pairCount && (isPastSettled || pairRows[pair] < row); pair++) {
        pairPlaces[pair] = pair + gapCount;
        leftRows[pair + gapCount] = pairRows[pair];
      }
      if (isPastSettled) break;
      if (matched[row] !== 0) continue;
      leftRows[pair + gapCount] = row;
      gapPlaces[gapCount] = pair + gapCount;
      gapCount++;
    }
    if (pairCount + gapCount === 0) return undefined;
    const gaps = gapCount === 0 ? undefined : gapPlaces.subarray(0, gapCount);
    return this.assemble(right, leftRows, pairCount + gapCount, gaps);
  }

  /**
   * A row for each of `leftRows`: the pairs in turn, except at the places in `gaps`. While no left row comes twice the
   * left columns are passed on untouched, and the right ones are lined up with them.
   */
  private assemble(right: readonly Vector[], leftRows: Int32Array, count: number, gaps: Int32Array | undefined): Batch {
    const { pairs } = this;
    const { columns: left } = this.left;
    const isInPlace = pairs.isOneToOne || !hasRepeats(leftRows, count);
    const rows = isInPlace ? leftRows : rowNumbers(count);
    const extent = rows[count - 1] + 1;
    if (isInPlace && gaps !== undefined) for (let i = 0; i < gaps.length; i++) gaps[i] = leftRows[gaps[i]];
    const pairPlaces = isInPlace ? pairs.left : gaps === undefined ? rows : this.pairPlaces;
    const ofLeft: RowMapping = { from: leftRows, to: rows, count, extent, gaps: undefined };
    const ofRight: RowMapping = { from: pairs.right, to: pairPlaces, count: pairs.count, extent, gaps };
    const columns = this.shape.output.map((position, i) => {
      if (position >= left.length) return this.gatherers[i].gather(right[position - left.length], ofRight);
      return isInPlace ? left[position] : this.gatherers[i].gather(left[position], ofLeft);
    });
    return { columns, rows, count };
  }

  private verdicts(isUnknown: ((row: number) => boolean) | undefined): Batch | undefined {
    const { type, output } = this.shape;
    const { left, matched } = this;
    if (type === 'semi' || type === 'anti') {
      const kept = this.selector.flagged(matched, type === 'semi' ? 1 : 0, left);
      return kept.count === 0 ? undefined : pickColumns(kept, output);
    }
    this.marks = atLeast(this.marks, extentOf(left));
    this.unknownMarks = atLeast(this.unknownMarks, extentOf(left));
    const { marks, unknownMarks } = this;
    const { rows, count } = left;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      marks[row] = matched[row];
      unknownMarks[row] = matched[row] === 0 && isUnknown?.(row) ? 1 : 0;
    }
    const mark = numberVector(marks, isUnknown === undefined ? null : unknownMarks);
    return pickColumns({ columns: [...left.columns, mark], rows, count }, output);
  }
}

function hasRepeats(rows: Int32Array, count: number): boolean {
  for (let i = 1; i < count; i++) if (rows[i] === rows[i - 1]) return true;
  return false;
}
