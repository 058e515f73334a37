import { BOOLEAN } from '../../../types/data-type.js';
import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import { constant, type Expression, not, TRUE } from '../../expressions/expression.js';
import { foldConstants } from '../../expressions/fold.js';
import type * as ast from '../../parser/ast.js';
import type { OrderTerm, Relation } from '../logical/relation.js';
import { subquery } from '../logical/subquery.js';
import { sortKeysOf } from '../logical/traverse.js';
import { bindRow } from './expressions.js';
import { type BoundQuery, bindQuery, settled } from './query.js';
import { compareRows } from './row-comparison.js';
import { nestedScope, type Scope } from './scope.js';

export function bindSubquery(node: ast.Subquery, scope: Scope): Expression {
  const { numbering, subqueryNames } = scope.binder;
  const { relation, outputs } = bindNested(node.query, scope);
  if (node.kind === 'exists')
    return subquery(numbering, 'exists', BOOLEAN, { relation: sourceOfRows(relation), output: TRUE });
  if (outputs.length !== 1) throw new SqlError(SqlState.syntaxError, 'subquery must return only one column');
  const [{ name, value }] = outputs;
  if (node.kind === 'arraySubquery') return gatherIntoArray(relation, value, scope);
  subqueryNames.set(node, name);
  return subquery(numbering, 'scalar', value.type, { relation, output: value });
}

/** Without the last steps that cannot change whether there is a row, which would keep EXISTS from being a join. */
function sourceOfRows(relation: Relation): Relation {
  switch (relation.kind) {
    case 'sort':
    case 'extend':
    case 'rank':
      return sourceOfRows(relation.input);
    case 'aggregate':
      return relation.groups.length > 0 ? sourceOfRows(relation.input) : relation;
    case 'limit': {
      const count = relation.count && foldConstants(relation.count);
      const keepsFirst = relation.offset === null && count?.kind === 'constant' && Number(count.stored ?? 1) > 0;
      return keepsFirst ? sourceOfRows(relation.input) : relation;
    }
    default:
      return relation;
  }
}

function gatherIntoArray(input: Relation, value: Expression, { binder }: Scope): Expression {
  const { numbering, resolver } = binder;
  const orderBy = sortKeysOf(input).map(
    ({ column, ...direction }): OrderTerm => ({ value: numbering.column(column), ...direction }),
  );
  const call = resolver.aggregate('array_agg', [value]);
  const column = numbering.newColumn(call.type);
  const aggregates = [{ column, call, distinct: false, orderBy }];
  return subquery(numbering, 'scalar', call.type, {
    relation: { kind: 'aggregate', input, groups: [], aggregates },
    output: resolver.call('coalesce', [column, constant(call.type, [])]),
  });
}

export function bindQuantifiedSubquery(node: ast.QuantifiedSubquery, scope: Scope): Expression {
  const { numbering, resolver } = scope.binder;
  const written = bindRow(node.operand, scope);
  const { relation, outputs } = bindNested(node.query, scope);
  if (outputs.length !== written.length) {
    const fault = outputs.length > written.length ? 'many' : 'few';
    throw new SqlError(SqlState.syntaxError, `subquery has too ${fault} columns`);
  }
  // An operand is computed outside the subquery. One that still lacks a type is a literal or a parameter.
  const operands = new Map<number, Expression>();
  const left = written.map((operand) => {
    if (operand.type.kind === 'unknown') return operand;
    const formal = numbering.newColumn(operand.type);
    operands.set(formal.index, operand);
    return formal;
  });
  const right = outputs.map(({ value }) => value);
  const test = resolver.condition(compareRows(resolver, node.operator, left, right), node.quantifier.toUpperCase());
  if (node.quantifier === 'any') return subquery(numbering, 'any', BOOLEAN, { relation, output: test }, operands);
  const opposite = test.kind === 'compare' && test.operator === '<>' ? { ...test, operator: '=' as const } : not(test);
  return not(subquery(numbering, 'any', BOOLEAN, { relation, output: opposite }, operands));
}

function bindNested(query: ast.Query, scope: Scope): BoundQuery {
  if (scope.database === undefined) throw notSupported(`a subquery in ${scope.clause}`);
  return settled(bindQuery(query, nestedScope(scope)), scope);
}
