import type { StorageClass } from '../../../types/data-type.js';
import type { Value } from '../../../types/value.js';
import type { Vector } from '../../../types/vector.js';
import type { VectorBuilder } from '../../../types/vector-builder.js';

/**
 * One aggregate's states for groups numbered from zero. In `update` and `merge`, row `rows[i]` belongs to the
 * group `groups[i]`, or to group 0 when `groups` is null. Rows ascend.
 */
export interface Accumulator {
  /** The columns of a partial state, which can be spilled or sent to another thread. */
  readonly stateClasses: readonly StorageClass[];
  readonly sizeBytes: number;
  /** Makes sure that this many groups exist. New ones are empty. */
  reserve(groupCount: number): void;
  update(columns: readonly Vector[], rows: Int32Array, count: number, groups: Int32Array | null): void;
  /** Appends a group's partial state, one value to each builder. */
  writeState(group: number, builders: readonly VectorBuilder[]): void;
  merge(states: readonly Vector[], rows: Int32Array, count: number, groups: Int32Array | null): void;
  result(group: number): Value;
  /** Forgets every group. */
  clear(): void;
}
