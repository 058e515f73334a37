import { type DataType, type StorageClass, storageClassOf } from '../../../types/data-type.js';
import { toStored } from '../../../types/value.js';
import { sliceVector } from '../../../types/vector.js';
import type { Accumulator } from '../../expressions/aggregates/accumulator.js';
import type { AggregateCall } from '../../expressions/aggregates/aggregate-call.js';
import { createAccumulator } from '../../expressions/aggregates/create-accumulator.js';
import { type Batch, denseBatch, pickColumns } from '../batch.js';
import { GroupIndex } from '../hash/group-index.js';
import type { Runtime } from '../runtime.js';
import { RowBuffer } from '../vectors/row-buffer.js';

/** Groups and their aggregates' states, in memory. With no keys there is always exactly one group. */
export class GroupTable {
  /** The columns of `states`: the keys, then each aggregate's partial state. */
  readonly stateClasses: readonly StorageClass[];
  /** Where the keys are among those. */
  readonly keyPositions: readonly number[];
  private readonly index: GroupIndex | undefined;
  private readonly accumulators: readonly Accumulator[];
  private readonly resultRows: RowBuffer;

  constructor(
    readonly keyTypes: readonly DataType[],
    private readonly calls: readonly AggregateCall[],
    private readonly runtime: Runtime,
  ) {
    this.index = keyTypes.length === 0 ? undefined : new GroupIndex(keyTypes);
    this.accumulators = calls.map((call) => createAccumulator(call, runtime.evaluation));
    this.stateClasses = [...keyTypes.map(storageClassOf), ...this.accumulators.flatMap((a) => a.stateClasses)];
    this.keyPositions = keyTypes.map((_, position) => position);
    this.resultRows = RowBuffer.of(calls.map((call) => call.type));
    this.reserve();
  }

  get size(): number {
    return this.index?.table.size ?? 1;
  }

  get sizeBytes(): number {
    return this.accumulators.reduce((total, { sizeBytes }) => total + sizeBytes, this.index?.table.sizeBytes ?? 0);
  }

  /** Adds input rows, whose keys are at these positions, to every aggregate or to those with the given numbers. */
  update(batch: Batch, keyPositions: readonly number[], only?: readonly number[]): void {
    const groups = this.groupsOf(pickColumns(batch, keyPositions));
    const accumulators = only?.map((aggregate) => this.accumulators[aggregate]) ?? this.accumulators;
    for (const accumulator of accumulators) accumulator.update(batch.columns, batch.rows, batch.count, groups);
  }

  /** Adds rows that `states` gave, here or in another table. */
  merge(states: Batch): void {
    const groups = this.groupsOf(pickColumns(states, this.keyPositions));
    let position = this.keyTypes.length;
    for (const accumulator of this.accumulators) {
      const columns = states.columns.slice(position, position + accumulator.stateClasses.length);
      accumulator.merge(columns, states.rows, states.count, groups);
      position += columns.length;
    }
  }

  states(): Generator<Batch> {
    const buffer = new RowBuffer(this.stateClasses.slice(this.keyTypes.length));
    const unclaimed = [...buffer.builders];
    const builders = this.accumulators.map(({ stateClasses }) => unclaimed.splice(0, stateClasses.length));
    return this.rows(buffer, (aggregate, group) => this.accumulators[aggregate].writeState(group, builders[aggregate]));
  }

  /** The keys, then each aggregate's value. */
  results(): Generator<Batch> {
    const { resultRows, calls, accumulators } = this;
    return this.rows(resultRows, (aggregate, group) => {
      resultRows.builders[aggregate].append(toStored(calls[aggregate].type, accumulators[aggregate].result(group)));
    });
  }

  clear(): void {
    this.index?.clear();
    for (const accumulator of this.accumulators) accumulator.clear();
    this.reserve();
  }

  private groupsOf(keys: Batch): Int32Array | null {
    if (this.index === undefined) return null;
    const groups = this.index.add(keys);
    this.reserve();
    return groups;
  }

  private reserve(): void {
    for (const accumulator of this.accumulators) accumulator.reserve(this.size);
  }

  private *rows(buffer: RowBuffer, write: (aggregate: number, group: number) => void): Generator<Batch> {
    const { size } = this;
    const keys = this.index?.table.keys.columns() ?? [];
    for (let first = 0; first < size; first += buffer.count) {
      buffer.clear();
      for (; first + buffer.count < size && !buffer.fills(this.runtime.limits.batchRows); buffer.count++) {
        for (let aggregate = 0; aggregate < this.calls.length; aggregate++) write(aggregate, first + buffer.count);
      }
      yield denseBatch([...keys.map((key) => sliceVector(key, first)), ...buffer.columns()], buffer.count);
    }
  }
}
