import { type DataType, type StorageClass, storageClassOf } from '../../../types/data-type.js';
import { toStored, type Value } from '../../../types/value.js';
import { type Vector, valueAt } from '../../../types/vector.js';
import type { VectorBuilder } from '../../../types/vector-builder.js';
import type { EvaluationContext } from '../context.js';
import { compileVector, type VectorEvaluator } from '../evaluate/vector.js';
import type { Expression } from '../expression.js';
import type { GroupStates } from './group-states.js';
import type { GroupedRows } from './grouped-rows.js';

/** An aggregate written on values: each row makes a state, and states combine in the order of their rows. */
export interface Fold<State extends Value[]> {
  readonly stateTypes: readonly DataType[];
  /** By default a row is left out if its first argument is null. */
  readonly keepsNulls?: true;
  /** The state grows with every row, as a list does. */
  readonly grows?: true;
  ofRow(args: readonly Value[]): State;
  /** It may change and return `earlier`. */
  combine(earlier: State, later: State): State;
  finish(state: State): Value;
}

const BYTES_PER_VALUE = 64;

export class Folds<State extends Value[]> implements GroupStates {
  readonly stateClasses: readonly StorageClass[];
  sizeBytes = 0;
  private states: (State | undefined)[] = [];
  private readonly evaluators: readonly VectorEvaluator[];

  constructor(
    private readonly fold: Fold<State>,
    private readonly args: readonly Expression[],
    context: EvaluationContext,
  ) {
    this.stateClasses = fold.stateTypes.map(storageClassOf);
    this.evaluators = args.map((arg) => compileVector(arg, context));
  }

  reserve(groupCount: number): void {
    while (this.states.length < groupCount) this.states.push(undefined);
  }

  add(columns: readonly Vector[], input: GroupedRows): void {
    const vectors = this.evaluators.map((evaluate) => evaluate(columns, input.rows, input.count));
    if (!this.fold.keepsNulls) input.dropNulls(vectors[0]);
    for (let i = 0; i < input.count; i++) {
      const values = vectors.map((vector, arg) => valueAt(this.args[arg].type, vector, input.rows[i]));
      this.absorb(input.groupAt(i), this.fold.ofRow(values), vectors, input.rows[i]);
    }
  }

  /** The first column is null for an empty group. */
  writeState(group: number, builders: readonly VectorBuilder[]): void {
    const state = this.states[group];
    for (const [i, type] of this.fold.stateTypes.entries()) builders[i].append(toStored(type, state?.[i] ?? null));
  }

  merge(states: readonly Vector[], input: GroupedRows): void {
    input.dropNulls(states[0]);
    for (let i = 0; i < input.count; i++) {
      const state = this.fold.stateTypes.map((type, column) => valueAt(type, states[column], input.rows[i]));
      this.absorb(input.groupAt(i), state as State, states, input.rows[i]);
    }
  }

  result(group: number): Value {
    const state = this.states[group];
    return state === undefined ? null : this.fold.finish(state);
  }

  clear(): void {
    this.states = [];
    this.sizeBytes = 0;
  }

  /** The row that the state was made from stands in for its size. */
  private absorb(group: number, state: State, sources: readonly Vector[], row: number): void {
    const earlier = this.states[group];
    this.states[group] = earlier === undefined ? state : this.fold.combine(earlier, state);
    if (earlier !== undefined && !this.fold.grows) return;
    this.sizeBytes += BYTES_PER_VALUE * state.length;
    for (const source of sources)
      if (source.kind === 'bytes') this.sizeBytes += 2 * (source.ends[row] - source.starts[row]);
  }
}
