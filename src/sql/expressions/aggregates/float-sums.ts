import { checkFloat } from '../../../types/numbers/float.js';
import type { Value } from '../../../types/value.js';
import type { NumberVector, Vector } from '../../../types/vector.js';
import type { VectorBuilder } from '../../../types/vector-builder.js';
import { NO_NUMBERS } from '../evaluate/selection.js';
import type { VectorEvaluator } from '../evaluate/vector.js';
import { type GroupStates, grown, numberAt } from './group-states.js';
import type { GroupedRows } from './grouped-rows.js';

/** Sums and averages of floats. A group has two cells: its sum and its count. */
export class FloatSums implements GroupStates {
  readonly stateClasses = ['float', 'integer'] as const;
  private cells = NO_NUMBERS;

  /** A `real` sum is rounded to that type at every step. */
  constructor(
    private readonly argument: VectorEvaluator,
    private readonly gives: 'real' | 'double' | 'average',
  ) {}

  get sizeBytes(): number {
    return this.cells.byteLength;
  }

  reserve(groupCount: number): void {
    const { length } = this.cells;
    this.cells = grown(this.cells, groupCount * 2);
    // Adding to minus zero keeps even the sign of a zero, as PostgreSQL's sum does and its average does not.
    if (this.gives !== 'average') for (let at = length; at < this.cells.length; at += 2) this.cells[at] = -0;
  }

  add(columns: readonly Vector[], input: GroupedRows): void {
    const vector = this.argument(columns, input.rows, input.count) as NumberVector;
    input.dropNulls(vector);
    const { cells } = this;
    const { values } = vector;
    const { rows, count, groups } = input;
    const isReal = this.gives === 'real';
    for (let i = 0; i < count; i++) {
      const at = groups === null ? 0 : groups[i] * 2;
      cells[at] = addFloats(cells[at], values[rows[i]], isReal);
      cells[at + 1]++;
    }
  }

  writeState(group: number, [sums, counts]: readonly VectorBuilder[]): void {
    sums.append(this.cells[group * 2]);
    counts.append(this.cells[group * 2 + 1]);
  }

  merge([sums, counts]: readonly Vector[], input: GroupedRows): void {
    for (let i = 0; i < input.count; i++) {
      const at = input.groupAt(i) * 2;
      this.cells[at] = addFloats(this.cells[at], numberAt(sums, input.rows[i]), this.gives === 'real');
      this.cells[at + 1] += numberAt(counts, input.rows[i]);
    }
  }

  result(group: number): Value {
    const count = this.cells[group * 2 + 1];
    return count === 0 ? null : this.cells[group * 2] / (this.gives === 'average' ? count : 1);
  }

  clear(): void {
    this.cells = NO_NUMBERS;
  }
}

function addFloats(a: number, b: number, isReal: boolean): number {
  const sum = isReal ? Math.fround(a + b) : a + b;
  return Number.isFinite(sum) ? sum : checkFloat(sum, !Number.isFinite(a) || !Number.isFinite(b), true);
}
