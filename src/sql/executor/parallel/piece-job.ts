// What passes between a statement and the pool tasks that run a part of its plan. All of it is plain data.

import type { Table } from '../../../engine/catalog/schema.js';
import type { SharedView } from '../../../engine/read/read-view.js';
import type { DataType } from '../../../types/data-type.js';
import type { KeyRange } from '../../../types/key-range.js';
import { type StoredValue, toStored } from '../../../types/value.js';
import type { AggregateCall } from '../../expressions/aggregates/aggregate-call.js';
import type { EvaluationContext } from '../../expressions/context.js';
import type { Parameter } from '../../expressions/expression.js';
import type { HashJoinPlan, NodeStatistics, Plan } from '../../planner/plan.js';
import type { ExecutionLimits } from '../execution-context.js';
import type { Runtime } from '../runtime.js';

export interface Fragment {
  /** Run once for each piece. */
  readonly plan: Plan;
  /** When present, a task gives the partial states of this aggregation over all its pieces, instead of their rows. */
  readonly aggregation?: { readonly groups: readonly number[]; readonly calls: readonly AggregateCall[] };
}

/** What stays the same for all the tasks of one run. */
export interface PieceSetting extends Fragment {
  readonly view: SharedView;
  readonly evaluation: Omit<EvaluationContext, 'parameters' | 'session'>;
  readonly parameters: readonly { readonly index: number; readonly type: DataType; readonly stored: StoredValue }[];
  readonly limits: ExecutionLimits;
  readonly hashJoinBufferBytes: number;
  /** The packed right rows of the pipeline's hash joins. */
  readonly builds: readonly { readonly plan: HashJoinPlan; readonly rows: ArrayBuffer }[];
  readonly keepsStatistics: boolean;
}

export interface PieceJob extends PieceSetting {
  readonly pieces: readonly (readonly KeyRange[])[];
  /** In shared memory: the number of the first piece that no task has taken. */
  readonly nextPiece: Int32Array;
}

export interface PieceResult {
  /** Packed rows for each piece that was taken. Undefined for one that gave too much, which the caller must run. */
  readonly outputs: ReadonlyMap<number, readonly ArrayBuffer[] | undefined>;
  readonly statistics: ReadonlyMap<number, NodeStatistics> | undefined;
}

export function settingOf(fragment: Fragment, builds: PieceSetting['builds'], runtime: Runtime): PieceSetting {
  const { session: _session, parameters, ...evaluation } = runtime.evaluation;
  const used = { tables: new Set<Table>(), parameters: new Map<number, DataType>() };
  findUses(fragment, used);
  return {
    ...fragment,
    view: runtime.view.share([...used.tables]),
    evaluation,
    parameters: Array.from(used.parameters, ([index, type]) => ({
      index,
      type,
      stored: toStored(type, parameters[index] ?? null),
    })),
    limits: runtime.limits,
    hashJoinBufferBytes: runtime.hashJoinBufferBytes,
    builds,
    keepsStatistics: runtime.statistics !== undefined,
  };
}

/** A plan is plain data, so one walk finds its tables and parameters in every kind of node and expression. */
function findUses(part: unknown, used: { tables: Set<Table>; parameters: Map<number, DataType> }): void {
  if (typeof part !== 'object' || part === null || ArrayBuffer.isView(part)) return;
  if ('kind' in part && part.kind === 'parameter') {
    const { index, type } = part as Parameter;
    used.parameters.set(index, type);
  }
  for (const [name, value] of Object.entries(part)) {
    if (name === 'table') used.tables.add(value);
    else findUses(value, used);
  }
}
