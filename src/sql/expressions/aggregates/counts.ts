import { kernels } from '../../../types/stage.js';
import type { Value } from '../../../types/value.js';
import type { Vector } from '../../../types/vector.js';
import type { VectorBuilder } from '../../../types/vector-builder.js';
import { NO_NUMBERS } from '../evaluate/selection.js';
import type { VectorEvaluator } from '../evaluate/vector.js';
import { type GroupStates, grown, numberAt, updateOnStage } from './group-states.js';
import type { GroupedRows } from './grouped-rows.js';

/** `count(*)`, or with an argument the count of its values. */
export class Counts implements GroupStates {
  readonly stateClasses = ['integer'] as const;
  private counts = NO_NUMBERS;

  constructor(private readonly argument: VectorEvaluator | undefined) {}

  get sizeBytes(): number {
    return this.counts.byteLength;
  }

  reserve(groupCount: number): void {
    this.counts = grown(this.counts, groupCount);
  }

  add(columns: readonly Vector[], input: GroupedRows): void {
    if (this.argument !== undefined) input.dropNulls(this.argument(columns, input.rows, input.count));
    const { counts } = this;
    const { groups, count } = input;
    if (groups === null) counts[0] += count;
    else if (!updateOnStage(counts, input, () => kernels.countByGroup(count))) {
      for (let i = 0; i < count; i++) counts[groups[i]]++;
    }
  }

  writeState(group: number, [counts]: readonly VectorBuilder[]): void {
    counts.append(this.counts[group]);
  }

  merge([counts]: readonly Vector[], input: GroupedRows): void {
    for (let i = 0; i < input.count; i++) this.counts[input.groupAt(i)] += numberAt(counts, input.rows[i]);
  }

  result(group: number): Value {
    return this.counts[group];
  }

  clear(): void {
    this.counts = NO_NUMBERS;
  }
}
