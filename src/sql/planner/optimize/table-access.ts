import type { Index } from '../../../engine/catalog/schema.js';
import { ROW_KEY, TreeLayout } from '../../../engine/catalog/tree-layout.js';
import { isRowIndependent } from '../../expressions/analysis.js';
import type { Expression } from '../../expressions/expression.js';
import { hasOutcome } from '../../expressions/functions/outcome.js';
import { allOf, isKeyTest, type KeyCondition, keyConditionOf } from '../keys/key-condition.js';
import { MAX_EXACT_VALUES } from '../keys/part-intervals.js';
import type { TableRelation } from '../logical/relation.js';
import { columnsRead, readsOnly } from '../logical/traverse.js';
import type { SortKey } from '../plan.js';
import { type AccessPath, backwardPath, lookupPath, treePath, unionPaths } from './access-paths.js';
import { sortCost } from './costs.js';
import { withGuardedBounds } from './guards.js';
import type { Optimizer } from './optimizer.js';
import { satisfies } from './ordering.js';
import { selectivityOfAll } from './selectivity.js';

/** A condition that fixes a column to one value. */
interface Equality {
  readonly condition: Expression;
  readonly value: Expression;
}

/** Whether the key test drawn from this condition, if there is one, says all that the condition does. */
function isExact({ kind, args }: Expression): boolean {
  if (args.some(hasOutcome)) return false;
  if (kind === 'in') return args.length <= MAX_EXACT_VALUES;
  return kind === 'not' ? args[0].kind === 'isNull' : kind === 'compare' || kind === 'isNull';
}

/** A table with the conditions on it alone and the columns wanted of it: what is known before choosing a path. */
export class TableAccess {
  readonly keyCondition: KeyCondition | null;
  /** By the column's position. */
  readonly equalities = new Map<number, Equality>();
  /** The forward paths. The first is the table's own tree, unless an index is forced. */
  readonly paths: readonly AccessPath[];
  /** How many rows pass the conditions. */
  readonly rows: number;
  /** The conditions that key ranges can enforce to the letter, each with its column's position. */
  private readonly exactTests = new Map<Expression, number>();

  /** The conditions hold no subqueries. */
  constructor(
    readonly optimizer: Optimizer,
    readonly relation: TableRelation,
    readonly conditions: readonly Expression[],
    readonly wanted: ReadonlySet<number>,
  ) {
    const { table, columns, forcedIndex } = relation;
    const rowless: Expression[] = [];
    const parts = conditions.map((condition) => {
      const part = keyConditionOf(withGuardedBounds(rowless, condition), table, columns[0].index);
      if (part === null && isRowIndependent(condition)) rowless.push(condition);
      if (condition.kind === 'compare' && part?.kind === 'compare' && part.comparison === '=') {
        this.equalities.set(part.column, { condition, value: part.value });
      }
      if (part !== null && isKeyTest(part) && isExact(condition)) this.exactTests.set(condition, part.column);
      return part;
    });
    this.keyCondition = allOf(parts);

    const key = table.key.flatMap((column) => this.equalities.get(column)?.value ?? []);
    // A lookup would raise the error of a failed subquery even if no row came to need its value.
    if (forcedIndex === undefined && key.length > 0 && key.length === table.key.length && !key.some(hasOutcome)) {
      this.paths = [lookupPath(key)];
      this.rows = 1;
      return;
    }
    const trees = this.trees.map((index) =>
      treePath(optimizer, relation, index, this.keyCondition, this.positionsRead(this.conditionsBeyondRanges(index))),
    );
    this.paths = forcedIndex === undefined ? [...trees, ...unionPaths(optimizer, relation, this.keyCondition)] : trees;
    const narrowest = trees.reduce((a, b) => (b.rowsRead < a.rowsRead ? b : a));
    const counted = new Set(narrowest.keys === null ? [] : this.keyColumnsOf(narrowest.index));
    const others = conditions.filter((condition) => !readsOnly(condition, counted));
    this.rows = Math.max(1, narrowest.rowsRead * selectivityOfAll(others));
  }

  /** The trees that may be read. Undefined stands for the table's own. */
  get trees(): readonly (Index | undefined)[] {
    const { table, forcedIndex } = this.relation;
    return forcedIndex === undefined ? [undefined, ...table.indexes] : [forcedIndex];
  }

  get tableRows(): number {
    return this.optimizer.rowsIn(this.relation.table);
  }

  /** The number of the column at a position of the table, or of its ROW_KEY. */
  columnAt(position: number): number {
    const { table, columns } = this.relation;
    return columns[position === ROW_KEY ? table.columns.length : position].index;
  }

  /** The numbers of the columns that a tree is sorted by. */
  keyColumnsOf(index: Index | undefined): number[] {
    return TreeLayout.of(this.relation.table, index).keyColumns.map((position) => this.columnAt(position));
  }

  /** What is left to check of rows in the key ranges of a tree. Ranges are exact only on its first column. */
  conditionsBeyondRanges(index: Index | undefined): readonly Expression[] {
    const [first = ROW_KEY] = TreeLayout.of(this.relation.table, index).keyColumns;
    return this.conditions.filter((condition) => this.exactTests.get(condition) !== first);
  }

  /** The positions of the wanted columns and of those that the conditions read. */
  positionsRead(conditions: readonly Expression[]): number[] {
    const { table, columns } = this.relation;
    const read = columnsRead(conditions);
    const positions: number[] = [];
    for (let position = 0; position < columns.length; position++) {
      const { index } = columns[position];
      if (this.wanted.has(index) || read.has(index))
        positions.push(position < table.columns.length ? position : ROW_KEY);
    }
    return positions;
  }

  /** With an order wanted, reading a tree backwards is worth a thought too. */
  pathsFor(order: readonly SortKey[]): readonly AccessPath[] {
    if (order.length === 0) return this.paths;
    return this.paths.flatMap((path): AccessPath[] => (path.kind === 'tree' ? [path, backwardPath(path)] : [path]));
  }

  /** The path that gives the first `rowGoal` rows in `order` for the least, counting any sort that it needs. */
  cheapestPath(order: readonly SortKey[], rowGoal: number): AccessPath {
    const costOf = ({ ordering, startCost, runCost }: AccessPath): number =>
      satisfies(ordering, order)
        ? startCost + runCost * Math.min(1, rowGoal / this.rows)
        : startCost + runCost + sortCost(this.rows, rowGoal);
    return this.pathsFor(order).reduce((a, b) => (costOf(b) < costOf(a) ? b : a));
  }
}
