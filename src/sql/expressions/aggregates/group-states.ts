import { copyFirst, fitsStage, STAGED_ROWS, stage } from '../../../types/stage.js';
import type { Vector } from '../../../types/vector.js';
import type { Accumulator } from './accumulator.js';
import type { GroupedRows } from './grouped-rows.js';

/** An `Accumulator` without the FILTER, which all aggregates share. Both methods may narrow `input`. */
export interface GroupStates extends Omit<Accumulator, 'update' | 'merge'> {
  add(columns: readonly Vector[], input: GroupedRows): void;
  merge(states: readonly Vector[], input: GroupedRows): void;
}

/** `array`, or a longer copy of it if it is too short. */
export function grown<T extends Float64Array | Int32Array>(array: T, length: number): T {
  if (array.length >= length) return array;
  const longer = new (array.constructor as new (length: number) => T)(Math.max(length, array.length * 2));
  longer.set(array);
  return longer;
}

/** Copying states to the stage and back pays while they have at most this many cells for each row. */
const MAX_STAGED_CELLS_PER_ROW = 2;

/** If it pays, puts the states and the rows' groups on the stage, calls `update`, and takes the states back. */
export function updateOnStage(cells: Float64Array, { rows, count, groups }: GroupedRows, update: () => void): boolean {
  const pays = cells.length <= Math.min(STAGED_ROWS, MAX_STAGED_CELLS_PER_ROW * count);
  if (groups === null || !pays || !fitsStage(rows, count)) return false;
  stage.others.set(cells);
  copyFirst(count, groups, stage.codes);
  update();
  copyFirst(cells.length, stage.others, cells);
  return true;
}

/** States with more cells than this no longer stay in the processor's nearer caches. */
const CACHED_CELLS = 32_768;
/** Written only so that the reads are not optimised away. */
const sink = new Int32Array(1);

/** In a loop that does nothing except read, the processor waits for many cache misses at once. */
export function prefetchStates(cells: Float64Array, stride: number, { count, groups }: GroupedRows): void {
  if (groups === null || cells.length <= CACHED_CELLS) return;
  const words = new Int32Array(cells.buffer);
  let bits = 0;
  for (let i = 0; i < count; i++) bits |= words[Math.imul(groups[i], 2 * stride)];
  sink[0] = bits;
}

/** A row of a state column whose integers are all safe, whichever form its batch took. */
export function numberAt(state: Vector, row: number): number {
  if (state.kind === 'bytes') throw new TypeError('a state of numbers was given bytes');
  return Number(state.values[row]);
}
