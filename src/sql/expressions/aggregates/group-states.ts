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

/** A row of a state column whose integers are all safe, whichever form its batch took. */
export function numberAt(state: Vector, row: number): number {
  if (state.kind === 'bytes') throw new TypeError('a state of numbers was given bytes');
  return Number(state.values[row]);
}
