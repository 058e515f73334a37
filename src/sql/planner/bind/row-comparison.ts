import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import { and, type Expression, or } from '../../expressions/expression.js';
import type { Resolver } from '../../expressions/resolve/resolver.js';

export function pairUp(left: readonly Expression[], right: readonly Expression[]): [Expression, Expression][] {
  if (left.length !== right.length) {
    throw new SqlError(SqlState.syntaxError, 'unequal number of entries in row expressions');
  }
  return left.map((item, i) => [item, right[i]]);
}

/** `(a, b) operator (c, d)` in terms of single values. With one value on each side, any operator will do. */
export function compareRows(
  resolver: Resolver,
  operator: string,
  left: readonly Expression[],
  right: readonly Expression[],
): Expression {
  if (left.length === 1 && right.length === 1) return resolver.operator(operator, [left[0], right[0]]);
  const pairs = pairUp(left, right);
  if (pairs.length === 0) throw notSupported('comparing rows of zero length');
  if (operator === '=') return and(pairs.map((pair) => resolver.compare('=', ...pair)));
  if (operator === '<>') return or(pairs.map((pair) => resolver.compare('<>', ...pair)));
  if (!['<', '<=', '>', '>='].includes(operator)) throw notSupported(`the operator ${operator} on rows`);
  const strictly = operator.startsWith('<') ? '<' : '>';
  return pairs
    .slice(0, -1)
    .reduceRight(
      (rest, pair) => or([resolver.compare(strictly, ...pair), and([resolver.compare('=', ...pair), rest])]),
      resolver.operator(operator, pairs[pairs.length - 1]),
    );
}
