import type { Engine } from '../../engine/engine.js';
import type { ReadView } from '../../engine/read/read-view.js';
import type { EvaluationContext } from '../expressions/context.js';
import type { NodeStatistics } from '../planner/plan.js';

/** What one execution of a plan is given. */
export interface ExecutionContext {
  readonly engine: Pick<Engine, 'pool' | 'scratchDirectory'>;
  /** Its transaction must stay open until the stream has ended, or its `return` has settled. */
  readonly view: ReadView;
  /** With the statement's own parameters. The plan's slots are kept in a copy. */
  readonly evaluation: EvaluationContext;
  /** HASHJOIN_BUFFER_SIZE. */
  readonly hashJoinBufferBytes: number;
  /** Once it is aborted, the stream throws its reason. */
  readonly signal?: AbortSignal;
  /** Filled by node id, for `explain analyze`. */
  readonly statistics?: Map<number, NodeStatistics>;
  readonly limits?: Partial<ExecutionLimits>;
}

export interface ExecutionLimits {
  /** The most rows in a batch, and so the work between two pauses. */
  readonly batchRows: number;
  /** What one sort or grouping may hold before it spills. */
  readonly operatorBytes: number;
  /** What all the statements on one thread may hold together, unless one hash join is allowed more. */
  readonly threadBytes: number;
  /** The rows of a plain scan that are worth a trip to a pool thread. */
  readonly pieceRows: number;
  /** A pool task takes no further piece once it has this much to hand back. */
  readonly taskOutputBytes: number;
}

const MEGABYTE = 2 ** 20;

export const DEFAULT_LIMITS: ExecutionLimits = {
  batchRows: 4096,
  operatorBytes: 24 * MEGABYTE,
  threadBytes: 64 * MEGABYTE,
  pieceRows: 65_536,
  taskOutputBytes: 4 * MEGABYTE,
};
