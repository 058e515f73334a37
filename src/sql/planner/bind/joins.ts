import { SqlError, SqlState } from '../../../types/sql-error.js';
import { and, type Expression, TRUE } from '../../expressions/expression.js';
import type * as ast from '../../parser/ast.js';
import type { JoinRelation, Relation } from '../logical/relation.js';
import { outerColumnsOf } from '../logical/traverse.js';
import { at } from './binder.js';
import { bindCondition } from './expressions.js';
import { bindFromItem } from './from.js';
import { materialized } from './query.js';
import {
  type BoundFrom,
  combinedSources,
  inClause,
  type NamedColumn,
  type Namespace,
  provides,
  type Scope,
} from './scope.js';

export function sideBySide(left: Namespace, right: Namespace, where: ast.Positioned): Namespace {
  return { sources: combinedSources(left, right, where), columns: [...left.columns, ...right.columns] };
}

export function joined(
  type: ast.Join['type'],
  left: BoundFrom,
  right: BoundFrom,
  condition: Expression,
  { position }: ast.Positioned,
): JoinRelation {
  const lateral = right.relation.kind !== 'table' && outerColumnsOf(right.relation).some((i) => provides(left, i));
  if (lateral && (type === 'right' || type === 'full')) {
    const message = 'the combining JOIN type must be INNER or LEFT for a LATERAL reference';
    throw new SqlError(SqlState.invalidColumnReference, message, { position });
  }
  const [first, second] = type === 'right' ? [right, left] : [left, right];
  const oriented = type === 'right' ? 'left' : type;
  return { kind: 'join', type: oriented, left: first.relation, right: second.relation, condition, lateral };
}

export function bindJoin(join: ast.Join, scope: Scope, earlier: Namespace): BoundFrom {
  const left = bindFromItem(join.left, scope, earlier);
  const right = bindFromItem(join.right, scope, sideBySide(earlier, left, join.left));
  const names = sideBySide(left, right, join.right);
  const { condition } = join;
  if (condition === undefined || condition.kind === 'on') {
    const on = condition && bindCondition(condition.expression, inClause(scope, 'JOIN conditions', names), 'JOIN/ON');
    return { ...names, relation: joined(join.type, left, right, on ?? TRUE, join.right) };
  }
  const shared = condition.kind === 'using' ? condition.columns : sharedNames(left, right, join);
  return { sources: names.sources, ...joinUsing(join, left, right, shared, scope) };
}

function sharedNames(left: Namespace, right: Namespace, { position }: ast.Positioned): ast.Name[] {
  const names = left.columns.map(({ name }) => name).filter((name) => right.columns.some((c) => c.name === name));
  return [...new Set(names)].map((name) => ({ name, position }));
}

/** Each shared column appears once, and first. */
function joinUsing(
  join: ast.Join,
  left: BoundFrom,
  right: BoundFrom,
  shared: readonly ast.Name[],
  scope: Scope,
): { readonly relation: Relation; readonly columns: readonly NamedColumn[] } {
  const { resolver } = scope.binder;
  const pairs = shared.map((written, i) => {
    const { name, position } = written;
    if (shared.findIndex((other) => other.name === name) < i) {
      const message = `column name "${name}" appears more than once in USING clause`;
      throw new SqlError(SqlState.duplicateColumn, message, { position });
    }
    const [a, b] = [sharedColumn(left, written, 'left'), sharedColumn(right, written, 'right')];
    return at(written, () => {
      const type = resolver.commonType([a.type, b.type], 'JOIN/USING');
      const [fromLeft, fromRight] = [a, b].map((value) => resolver.cast(value, type, 'implicit'));
      const either = (): Expression => resolver.call('coalesce', [fromLeft, fromRight]);
      // As in PostgreSQL, an inner join takes the side that needs no cast, which shows in the scale of a numeric.
      const takesRight = join.type === 'right' || (join.type === 'inner' && fromLeft !== a && fromRight === b);
      const value = join.type === 'full' ? either() : takesRight ? fromRight : fromLeft;
      return { value, equality: resolver.compare('=', a, b) };
    });
  });
  const input = joined(join.type, left, right, and(pairs.map(({ equality }) => equality)), join.right);
  const values = pairs.map(({ value }) => value);
  const { relation, columns } = materialized(input, values, scope);
  const others = [...left.columns, ...right.columns].filter((column) => !shared.some((s) => s.name === column.name));
  return { relation, columns: [...shared.map(({ name }, i) => ({ name, value: columns[i] })), ...others] };
}

function sharedColumn({ columns }: Namespace, { name, position }: ast.Name, side: string): Expression {
  const found = columns.filter((column) => column.name === name);
  if (found.length === 1) return found[0].value;
  if (found.length === 0) {
    const message = `column "${name}" specified in USING clause does not exist in ${side} table`;
    throw new SqlError(SqlState.undefinedColumn, message, { position });
  }
  const message = `common column name "${name}" appears more than once in ${side} table`;
  throw new SqlError(SqlState.ambiguousColumn, message, { position });
}
