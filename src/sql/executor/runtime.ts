import type { ReadView } from '../../engine/read/read-view.js';
import type { TaskPool } from '../../engine/tasks/task.js';
import { interruptibly } from '../../types/interrupts.js';
import type { Value } from '../../types/value.js';
import type { EvaluationContext } from '../expressions/context.js';
import { compileScalar } from '../expressions/evaluate/scalar.js';
import { constantValue, type Expression } from '../expressions/expression.js';
import type { NodeStatistics, PlanNode } from '../planner/plan.js';
import type { ExecutionLimits } from './execution-context.js';

/** What the operators of one execution share on one thread. */
export interface Runtime {
  readonly view: ReadView;
  /** `let` and `apply` write to its parameters. */
  readonly evaluation: EvaluationContext & { readonly parameters: Value[] };
  readonly limits: ExecutionLimits;
  readonly hashJoinBufferBytes: number;
  readonly scratchDirectory: string;
  /** Undefined inside a pool task, which starts no others. */
  readonly pool: TaskPool | undefined;
  readonly signal: AbortSignal | undefined;
  readonly statistics: Map<number, NodeStatistics> | undefined;
  /** Whatever makes batches out of anything but a batch of its input awaits this for each one. */
  pause(): Promise<void>;
}

/** The node's counters. When nobody asked for them they go nowhere. */
export function statisticsOf({ statistics }: Runtime, { id }: Pick<PlanNode, 'id'>): NodeStatistics {
  const counters = statistics?.get(id) ?? { rows: 0, runs: 0, blocksRead: 0, blocksSkipped: 0, spilledBytes: 0 };
  statistics?.set(id, counters);
  return counters;
}

const NO_ROW: readonly Value[] = [];

/** The value, as of now, of an expression that uses no columns. */
export function evaluate({ evaluation }: Runtime, expression: Expression): Value {
  if (expression.kind === 'constant') return constantValue(expression);
  return interruptibly(evaluation.owner, () => compileScalar(expression)(NO_ROW, evaluation));
}
