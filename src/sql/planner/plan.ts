// The physical plan: plain data, so that any part of it can be sent to a pool thread.
//
// A column in a node's expressions is a position in the node's input. Parameters are the statement's own,
// followed by the slots that `let` and `apply` nodes fill while the plan runs.

import type { Index, Table } from '../../engine/catalog/schema.js';
import type { DataType } from '../../types/data-type.js';
import type { AggregateCall } from '../expressions/aggregates/aggregate-call.js';
import type { Expression } from '../expressions/expression.js';
import type { BlockBound, KeyCondition } from './keys/key-condition.js';

export type Plan =
  | ScanPlan
  | LookupPlan
  | FetchPlan
  | ValuesPlan
  | SystemScanPlan
  | FunctionScanPlan
  | FilterPlan
  | ProjectPlan
  | JoinPlan
  | ApplyPlan
  | LetPlan
  | AggregatePlan
  | SortPlan
  | RankPlan
  | LimitPlan
  | AppendPlan;

export interface PlanNode {
  /** Unique in its statement. `explain analyze` keeps its counts under it. */
  readonly id: number;
  /** The types of the output columns. There may be none, as below `count(*)`. */
  readonly types: readonly DataType[];
  /** A guess, made when the statement was planned. */
  readonly estimatedRows: number;
  /**
   * Whether the node is a pipeline that pool threads may run in pieces: following `input` and `left` leads to a
   * forward scan, and the outputs for consecutive pieces of that scan, put end to end, are the whole output.
   */
  readonly parallel: boolean;
}

/** Rows of a table or an index, in the tree's order. */
export interface ScanPlan extends PlanNode {
  readonly kind: 'scan';
  readonly table: Table;
  readonly index: Index | undefined;
  /** What the statement calls the table. */
  readonly alias: string;
  /** The output: positions in the table, or ROW_KEY. The tree holds them all. */
  readonly columns: readonly number[];
  /** For `keyRangesOf`. Null reads the whole tree. */
  readonly keys: KeyCondition | null;
  /** For `columnBoundsOf`. */
  readonly bounds: readonly BlockBound[];
  /** Over `columns`. */
  readonly filter: Expression | null;
  readonly backward: boolean;
}

/** At most one row, by the table's whole key. At the root of a plan it is the whole statement, and needs no vectors. */
export interface LookupPlan extends PlanNode {
  readonly kind: 'lookup';
  readonly table: Table;
  readonly alias: string;
  /** One for each key column, using no columns. `writeLookupKey` encodes their values. */
  readonly key: readonly Expression[];
  /** What to read: positions in the table, or ROW_KEY. */
  readonly columns: readonly number[];
  /** Over `columns`. */
  readonly filter: Expression | null;
  /** The output, over `columns`. */
  readonly outputs: readonly Expression[];
}

/** The input's columns, then columns of the table's row that each input row names. It keeps the input's order. */
export interface FetchPlan extends PlanNode {
  readonly kind: 'fetch';
  readonly input: Plan;
  readonly table: Table;
  readonly alias: string;
  /** The input column that holds a ROW_KEY. It is never null, and the row exists. */
  readonly rowKey: number;
  readonly columns: readonly number[];
}

/** Rows of expressions that use no columns. With no rows, it stands for a part of the query that cannot match. */
export interface ValuesPlan extends PlanNode {
  readonly kind: 'values';
  readonly rows: readonly (readonly Expression[])[];
}

/** Rows of a `VirtualTable`. */
export interface SystemScanPlan extends PlanNode {
  readonly kind: 'system scan';
  readonly schema: string;
  readonly name: string;
  readonly alias: string;
  readonly columns: readonly number[];
}

/**
 * A column for each set function, whose arguments use no columns, and last a bigint that counts rows from 1.
 * The functions advance together, and one that ends early gives nulls.
 */
export interface FunctionScanPlan extends PlanNode {
  readonly kind: 'function scan';
  readonly calls: readonly Expression[];
  readonly alias: string;
}

export interface FilterPlan extends PlanNode {
  readonly kind: 'filter';
  readonly input: Plan;
  readonly condition: Expression;
}

export interface ProjectPlan extends PlanNode {
  readonly kind: 'project';
  readonly input: Plan;
  readonly expressions: readonly Expression[];
}

/**
 * - `semi` and `anti` give each left row that has a match, or has none.
 * - `exists` gives every left row, and a boolean that says whether it has a match.
 * - `in` is `exists` with SQL's nulls: lacking a match, the boolean is null if the right side has a null key,
 *   or has any row while the left key is null. It has one key and no condition.
 *
 * Only a hash join has the types `right`, `full` and `in`.
 */
export type JoinType = 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti' | 'exists' | 'in';

export type JoinPlan = MergeJoinPlan | LookupJoinPlan | HashJoinPlan;

/**
 * A pair matches when its keys are equal and not null, and `condition` is true. The types of each pair of keys
 * satisfy `haveSameKeys`.
 */
export interface JoinNode extends PlanNode {
  readonly type: JoinType;
  readonly left: Plan;
  /** Positions in the left input. */
  readonly leftKeys: readonly number[];
  /** Over the left columns followed by the right columns. */
  readonly condition: Expression | null;
  /**
   * The output: positions in the left columns followed by the right columns. `semi` and `anti` use only the
   * left ones. For `exists` and `in`, the boolean takes the position just after the left columns.
   */
  readonly output: readonly number[];
}

/**
 * Streams two sorted inputs, and keeps the left one's order. Left rows without a null key come in ascending order
 * of `leftKeys`. `right` scans a table forwards and its keys are that table's whole key, so it can seek past gaps.
 */
export interface MergeJoinPlan extends JoinNode {
  readonly kind: 'merge join';
  readonly right: ScanPlan;
  /** Positions in the right input. */
  readonly rightKeys: readonly number[];
  /**
   * Whether the left side may skip too: the join is inner or semi, only inner or semi merge joins lie between it
   * and its leftmost scan, and `leftKeys` equal the leading columns of that scan's tree.
   */
  readonly seeksLeft: boolean;
}

/**
 * Looks each left row up in the tree of `right`, and keeps the left order. `leftKeys` are values for the tree's
 * leading columns: the whole key of a table, or a prefix of a table's or an index's. `right` has no `keys`.
 */
export interface LookupJoinPlan extends JoinNode {
  readonly kind: 'lookup join';
  readonly right: ScanPlan;
}

/**
 * Builds a table of the right input and streams the left one past it. Both are partitioned to disk if the table
 * outgrows HASHJOIN_BUFFER_SIZE, so no order is promised. With no keys, it is a nested loop over every pair.
 */
export interface HashJoinPlan extends JoinNode {
  readonly kind: 'hash join';
  readonly right: Plan;
  /** Positions in the right input. */
  readonly rightKeys: readonly number[];
  /** What the planner foresees, for EXPLAIN. The real size decides. */
  readonly expectsPartitions: boolean;
}

/**
 * Runs `subplan` for each input row, in order. The output is the input's columns, then the subplan's.
 *
 * `inner` and `left` are joins. `scalar` is as `left`, but a second row is the error 21000.
 */
export interface ApplyPlan extends PlanNode {
  readonly kind: 'apply';
  readonly type: 'inner' | 'left' | 'scalar';
  readonly input: Plan;
  readonly subplan: Plan;
  /** The parameters to set from the input row before each run. */
  readonly bindings: readonly { readonly parameter: number; readonly column: number }[];
  /** Over the input. Where it is not true the subplan is not run, and counts as empty: a CASE does not need it. */
  readonly guard: Expression | null;
}

/**
 * Sets a parameter to the one value of `subplan` (null with no row, 21000 with two), and then gives the rows of
 * `input`. The input must not evaluate anything, key ranges included, before that.
 */
export interface LetPlan extends PlanNode {
  readonly kind: 'let';
  readonly parameter: number;
  /** The parameter that takes the subplan's data error, or else null. Expressions read both, with `outcomeOf`. */
  readonly failure: number;
  readonly subplan: Plan;
  readonly input: Plan;
}

/** The group columns, then the aggregates. With no group columns it gives exactly one row. No order is promised. */
export interface AggregatePlan extends PlanNode {
  readonly kind: 'aggregate';
  readonly input: Plan;
  /** Positions in the input. Nulls are equal here. */
  readonly groups: readonly number[];
  /** May be empty, as for `distinct`. */
  readonly aggregates: readonly Aggregation[];
  /** Whether the rows of each group arrive together, so that a group can be given as soon as it ends. */
  readonly inputIsGrouped: boolean;
}

export interface Aggregation {
  readonly call: AggregateCall;
  /** Whether to count equal arguments once in each group. */
  readonly distinct: boolean;
  /** The order in which the accumulator must get each group's rows. Mostly empty. */
  readonly orderBy: readonly SortKey[];
}

export interface SortKey {
  readonly column: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface SortPlan extends PlanNode {
  readonly kind: 'sort';
  readonly input: Plan;
  readonly keys: readonly SortKey[];
  /** When set, only the first `count + offset` rows are wanted. A `limit` above does the skipping and the checks. */
  readonly top: RowWindow | null;
}

/** The input's columns, then a bigint that numbers the rows of each partition. The input is already in order. */
export interface RankPlan extends PlanNode {
  readonly kind: 'rank';
  readonly input: Plan;
  readonly function: 'row_number' | 'rank' | 'dense_rank';
  /** Numbering starts again when one of these input columns changes. Nulls are equal here. */
  readonly partition: readonly number[];
  /** Rows that agree on these input columns tie. */
  readonly order: readonly number[];
}

/** Bigints that use no columns. A null value counts as absent; a negative one is 2201W or 2201X. */
export interface RowWindow {
  readonly count: Expression | null;
  readonly offset: Expression | null;
}

export interface LimitPlan extends PlanNode, RowWindow {
  readonly kind: 'limit';
  readonly input: Plan;
}

/** The rows of each input in turn. All have the node's types. */
export interface AppendPlan extends PlanNode {
  readonly kind: 'append';
  readonly inputs: readonly Plan[];
}

/** What running a node did, over all its runs and threads. */
export interface NodeStatistics {
  rows: number;
  runs: number;
  blocksRead: number;
  blocksSkipped: number;
  spilledBytes: number;
}
