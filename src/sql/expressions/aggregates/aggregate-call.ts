import type { DataType } from '../../../types/data-type.js';
import type { Expression } from '../expression.js';

/** Plain data. DISTINCT and ORDER BY are the executor's: they decide which rows an accumulator is given. */
export interface AggregateCall {
  readonly name: string;
  readonly overload: number;
  readonly type: DataType;
  /** Over the input batch. The accumulator evaluates them, which lets it keep decimal arithmetic in integers. */
  readonly args: readonly Expression[];
  /** FILTER (WHERE ...), over the input batch. */
  readonly filter?: Expression;
}
