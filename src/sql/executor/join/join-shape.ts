import type { DataType } from '../../../types/data-type.js';
import { and, type Expression, rewrite } from '../../expressions/expression.js';
import type { JoinPlan, JoinType } from '../../planner/plan.js';

/** What a join gives, as opposed to how it finds its pairs. */
export interface JoinShape {
  readonly type: JoinType;
  readonly leftTypes: readonly DataType[];
  readonly rightTypes: readonly DataType[];
  readonly condition: Expression | null;
  readonly output: readonly number[];
}

/** A join that reads its right scan's tree itself applies the scan's filter only to the rows that pair up. */
export function shapeOf(plan: JoinPlan): JoinShape {
  const { type, left, right, output } = plan;
  const conditions = plan.condition === null ? [] : [plan.condition];
  if (plan.kind !== 'hash join' && plan.right.filter !== null) {
    const shift = (node: Expression): Expression | undefined =>
      node.kind === 'column' ? { ...node, index: node.index + left.types.length } : undefined;
    conditions.unshift(rewrite(plan.right.filter, shift));
  }
  const condition = conditions.length === 0 ? null : and(conditions);
  return { type, leftTypes: left.types, rightTypes: right.types, condition, output };
}

/** Every column of both sides, for every pair. */
export function plainShape(
  type: 'inner' | 'left',
  leftTypes: readonly DataType[],
  rightTypes: readonly DataType[],
): JoinShape {
  const output = [...leftTypes, ...rightTypes].map((_, position) => position);
  return { type, leftTypes, rightTypes, condition: null, output };
}
