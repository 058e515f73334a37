// What passes between a statement and the pool tasks that run a part of its plan. All of it is plain data.

import type { Table } from '../../../engine/catalog/schema.js';
import type { SharedView } from '../../../engine/read/read-view.js';
import type { DataType } from '../../../types/data-type.js';
import type { KeyRange } from '../../../types/key-range.js';
import { type StoredValue, toStored } from '../../../types/value.js';
import type { AggregateCall } from '../../expressions/aggregates/aggregate-call.js';
import type { EvaluationContext } from '../../expressions/context.js';
import type { Parameter } from '../../expressions/expression.js';
import type { HashJoinPlan, NodeStatistics, Plan, SortKey } from '../../planner/plan.js';
import type { ExecutionLimits } from '../execution-context.js';
import type { Runtime } from '../runtime.js';
import type { Extent, SharedSpillFile } from '../spill/spill-file.js';

export interface Fragment {
  /** Run once for each piece. */
  readonly plan: Plan;
  /** When present, a task gives the partial states of this aggregation over all its pieces, instead of their rows. */
  readonly aggregation?: { readonly groups: readonly number[]; readonly calls: readonly AggregateCall[] };
  /** When present, a task sorts each piece into runs in the spill file. `id` is that of the sort's node. */
  readonly sorting?: { readonly id: number; readonly keys: readonly SortKey[] };
}

/** What stays the same for all the tasks of one run. */
export interface PieceSetting extends Fragment {
  readonly view: SharedView;
  readonly evaluation: Omit<EvaluationContext, 'parameters' | 'session' | 'owner'>;
  readonly parameters: readonly { readonly index: number; readonly type: DataType; readonly stored: StoredValue }[];
  readonly limits: ExecutionLimits;
  readonly hashJoinBufferBytes: number;
  /** The packed right rows of the pipeline's hash joins. */
  readonly builds: readonly { readonly plan: HashJoinPlan; readonly rows: ArrayBufferLike }[];
  readonly keepsStatistics: boolean;
  readonly spillFile?: SharedSpillFile;
}

export interface PieceJob extends PieceSetting {
  readonly pieces: readonly (readonly KeyRange[])[];
  /** In shared memory: the number of the first piece that no task has taken. */
  readonly nextPiece: Int32Array;
}

export interface PieceOutput {
  /** Packed rows. */
  readonly frames: readonly ArrayBufferLike[];
  /** Where the frames of each sorted run are in the spill file. */
  readonly runs: readonly Extent[][];
}

export interface PieceResult {
  /** For each piece that was taken. Undefined for one that gave too much, which the caller must run. */
  readonly outputs: ReadonlyMap<number, PieceOutput | undefined>;
  readonly statistics: ReadonlyMap<number, NodeStatistics> | undefined;
}

/** A fragment with more objects than this, as a very long IN list makes, costs more to copy than the pool saves. */
const MAX_FRAGMENT_OBJECTS = 10_000;

/** What a fragment needs from its statement. */
export interface Needs {
  readonly tables: Set<Table>;
  readonly parameters: Map<number, DataType>;
}

/**
 * Undefined if the fragment is too large to send. A plan is plain data, so one walk finds its tables and parameters
 * in every kind of node and expression.
 */
export function needsOf(fragment: Fragment): Needs | undefined {
  const needs: Needs = { tables: new Set(), parameters: new Map() };
  const parts: object[] = [fragment];
  for (const part of parts) {
    if ('kind' in part && part.kind === 'parameter') {
      const { index, type } = part as Parameter;
      needs.parameters.set(index, type);
    }
    if (parts.length + (Array.isArray(part) ? part.length : 0) > MAX_FRAGMENT_OBJECTS) return undefined;
    for (const [name, value] of Object.entries(part)) {
      if (name === 'table') needs.tables.add(value);
      else if (typeof value === 'object' && value !== null && !ArrayBuffer.isView(value)) parts.push(value);
    }
  }
  return needs;
}

export function settingOf(
  fragment: Fragment,
  needs: Needs,
  builds: PieceSetting['builds'],
  runtime: Runtime,
): PieceSetting {
  const { session: _session, owner: _owner, parameters, ...evaluation } = runtime.evaluation;
  return {
    ...fragment,
    view: runtime.view.share([...needs.tables]),
    evaluation,
    parameters: Array.from(needs.parameters, ([index, type]) => ({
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
