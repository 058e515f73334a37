// A part of an expression may be moved out of it, to a join or to a column of its own. Its guards go with it, so that
// it does not fail on a row for which the expression would have skipped it.

import { BOOLEAN } from '../../../types/data-type.js';
import { isRowIndependent, isVolatile } from '../../expressions/analysis.js';
import { and, constant, type Expression, FALSE, isNull, not, or, rewrite, TRUE } from '../../expressions/expression.js';

/** A condition under which a part of an expression is evaluated at all. */
export interface Guard {
  readonly condition: Expression;
  /** A subquery in a branch of CASE or COALESCE must not fail even on rows of its own, unless some row takes the branch. */
  readonly isBranch: boolean;
}

export type Guards = readonly Guard[];

export function conditionsOf(guards: Guards): Expression[] {
  return guards.map(({ condition }) => condition);
}

/** A volatile condition cannot be asked twice, so it guards nothing. */
export function withGuard(guards: Guards, condition: Expression | undefined, isBranch: boolean): Guards {
  return condition === undefined || isVolatile(condition) ? guards : [...guards, { condition, isBranch }];
}

/** The guards of the argument that comes after `earlier`, within an expression that has `guards`. */
export function guardsOfNext({ kind }: Expression, earlier: readonly Expression[], guards: Guards): Guards {
  if (earlier.length === 0) return guards;
  switch (kind) {
    case 'and':
      return withGuard(guards, { kind: 'coalesce', type: BOOLEAN, args: [and(earlier), TRUE] }, false);
    case 'or':
      return withGuard(guards, not({ kind: 'coalesce', type: BOOLEAN, args: [or(earlier), FALSE] }), false);
    case 'coalesce':
      return withGuard(guards, and(earlier.map(isNull)), true);
    case 'case': {
      const isResult = earlier.length % 2 === 1;
      const branches = earlier.flatMap((arg, i) => (i % 2 === 0 ? [arg, i === earlier.length - 1 ? TRUE : FALSE] : []));
      return withGuard(guards, { kind: 'case', type: BOOLEAN, args: [...branches, isResult ? FALSE : TRUE] }, true);
    }
    default:
      return guards;
  }
}

/** The value where the conditions hold, and null elsewhere. What is not computed is returned as it is. */
export function onlyWhere(conditions: readonly Expression[], value: Expression): Expression {
  const isComputed = value.args.length > 0 && !isRowIndependent(value);
  return conditions.length > 0 && isComputed ? nullUnless(conditions, value) : value;
}

/** Key ranges are computed before any row is tested, so their bounds are guarded by conditions that read no row. */
export function withGuardedBounds(conditions: readonly Expression[], test: Expression): Expression {
  if (conditions.length === 0) return test;
  return rewrite(test, (node) =>
    node.args.length > 0 && isRowIndependent(node) ? nullUnless(conditions, node) : undefined,
  );
}

function nullUnless(conditions: readonly Expression[], value: Expression): Expression {
  return { kind: 'case', type: value.type, args: [and(conditions), value, constant(value.type, null)] };
}
