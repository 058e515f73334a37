// `a join b on b.id = (select … a.x …)`. A subquery cannot be a join key, so the two would be joined pair by pair and
// the subquery run for each pair. Computed as a column of its own input first, it is a key like any other.

import { isVolatile } from '../../expressions/analysis.js';
import type { Expression } from '../../expressions/expression.js';
import { extended } from '../logical/relation.js';
import { hasSubquery } from '../logical/subquery.js';
import { factored, isPlain } from './conditions.js';
import { inputFinder, type JoinParts } from './join-graph.js';
import type { Optimizer } from './optimizer.js';

/** Where other equalities join the inputs, a subquery waits until they have thinned the rows out. */
export function withSubqueriesAsKeys(optimizer: Optimizer, parts: JoinParts): JoinParts {
  if (parts.style !== undefined || !parts.conditions.some(hasSubquery)) return parts;
  const relations = [...parts.relations];
  const inputsRead = inputFinder(relations);
  let groups = [...relations.keys()];

  /** The inputs on the two sides of an equality, if it is the first to connect them. */
  const connect = (condition: Expression): number[] | undefined => {
    if (condition.kind !== 'compare' || condition.operator !== '=' || isVolatile(condition)) return undefined;
    const sides = condition.args.map(inputsRead);
    if (sides.some((inputs) => inputs.length !== 1)) return undefined;
    const [a, b] = sides.map(([input]) => groups[input]);
    if (a === b) return undefined;
    groups = groups.map((group) => (group === a ? b : group));
    return sides.flat();
  };

  for (const condition of parts.conditions.filter(isPlain).flatMap(factored)) connect(condition);
  const conditions = parts.conditions.map((condition) => {
    const inputs = connect(condition);
    if (inputs === undefined) return condition;
    const args = condition.args.map((value, side) => {
      if (!hasSubquery(value)) return value;
      const column = optimizer.numbering.newColumn(value.type);
      relations[inputs[side]] = extended(relations[inputs[side]], [{ column, value }]);
      return column;
    });
    return { ...condition, args };
  });
  return { ...parts, relations, conditions };
}
