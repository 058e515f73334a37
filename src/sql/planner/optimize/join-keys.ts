import { BOOLEAN } from '../../../types/data-type.js';
import { and, type Expression, TRUE } from '../../expressions/expression.js';
import { orderedColumnOf } from '../../expressions/key-bounds.js';
import { readsAny, readsOnly } from '../logical/traverse.js';
import { areInterchangeable, isPlain } from './conditions.js';
import { onlyWhere } from './guards.js';
import type { Optimizer } from './optimizer.js';

/** Two values that a join must find equal, one from each side. Their types have the same keys. */
export interface KeyPair {
  readonly left: Expression;
  readonly right: Expression;
}

export interface JoinConditions {
  readonly pairs: readonly KeyPair[];
  readonly others: readonly Expression[];
}

/**
 * Sets apart the equalities between a value of the right side alone and a value that does not involve it. Keys are
 * computed first, so each is guarded by the earlier conditions on its side. Left rows that fail `guards` may match or not.
 */
export function splitJoinConditions(
  optimizer: Optimizer,
  conditions: readonly Expression[],
  rightColumns: ReadonlySet<number>,
  guards: readonly Expression[] = [],
): JoinConditions {
  const pairs: KeyPair[] = [];
  const others: Expression[] = [];
  const ofLeft = [...guards];
  const ofRight: Expression[] = [];
  for (const condition of conditions) {
    const pair = keyPairOf(optimizer, condition, rightColumns);
    if (pair !== undefined) {
      pairs.push({ left: onlyWhere(ofLeft, pair.left), right: onlyWhere(ofRight, pair.right) });
      continue;
    }
    others.push(condition);
    if (!isPlain(condition)) continue;
    if (!readsAny(condition, rightColumns)) ofLeft.push(condition);
    else if (readsOnly(condition, rightColumns)) ofRight.push(condition);
  }
  if (guards.length === 0 || others.length === 0) return { pairs, others };
  // Letting such a row match ends the search for it at its first pair.
  return { pairs, others: [{ kind: 'case', type: BOOLEAN, args: [and(guards), and(others), TRUE] }] };
}

function keyPairOf(
  optimizer: Optimizer,
  condition: Expression,
  rightColumns: ReadonlySet<number>,
): KeyPair | undefined {
  if (condition.kind !== 'compare' || condition.operator !== '=' || !isPlain(condition)) return undefined;
  const [left, right] = readsAny(condition.args[0], rightColumns) ? condition.args.toReversed() : condition.args;
  if (readsAny(left, rightColumns) || !readsAny(right, rightColumns) || !readsOnly(right, rightColumns))
    return undefined;
  // Bare columns are better than casts of them: only they can be merged or looked up.
  const [bareLeft, bareRight] = [left, right].map((side) => orderedColumnOf(side) ?? side);
  if (areInterchangeable(bareLeft.type, bareRight.type)) return { left: bareLeft, right: bareRight };
  const [castLeft, castRight] = optimizer.resolver.joinKeys(left, right);
  return { left: castLeft, right: castRight };
}

/** The pairs in which both sides are columns, as their numbers. */
export function columnPairsOf(pairs: readonly KeyPair[]): [number, number][] {
  return pairs.flatMap(({ left, right }): [number, number][] =>
    left.kind === 'column' && right.kind === 'column' ? [[left.index, right.index]] : [],
  );
}
