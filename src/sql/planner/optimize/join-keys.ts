import type { Expression } from '../../expressions/expression.js';
import { orderedColumnOf } from '../../expressions/key-bounds.js';
import { readsAny, readsOnly } from '../logical/traverse.js';
import { areInterchangeable, isPlain } from './conditions.js';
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

/** Sets apart the equalities between a value of the right side alone and a value that does not involve it. */
export function splitJoinConditions(
  optimizer: Optimizer,
  conditions: readonly Expression[],
  rightColumns: ReadonlySet<number>,
): JoinConditions {
  const pairs: KeyPair[] = [];
  const others: Expression[] = [];
  for (const condition of conditions) {
    const pair = keyPairOf(optimizer, condition, rightColumns);
    if (pair === undefined) others.push(condition);
    else pairs.push(pair);
  }
  return { pairs, others };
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
