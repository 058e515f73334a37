import type { Column, Table } from '../../../engine/catalog/schema.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { constant, type Expression } from '../../expressions/expression.js';
import type * as ast from '../../parser/ast.js';
import { parseExpression } from '../../parser/parse.js';
import type { OutputColumn } from '../planned-statement.js';
import { at, type Binder } from './binder.js';
import { bindExpression } from './expressions.js';
import { rootScope, type Scope } from './scope.js';
import { findTableColumn } from './tables.js';

/** A value that uses no table, cast for storing in a column. */
export function bindStandalone(node: ast.Expression, column: OutputColumn, binder: Binder): Expression {
  return bindAssigned(node, column, rootScope(binder, undefined, 'DEFAULT expressions'));
}

function bindAssigned(node: ast.Expression, { name, type }: OutputColumn, scope: Scope): Expression {
  const value = bindExpression(node, scope);
  return at(node, () => scope.binder.resolver.assign(value, type, name));
}

export function defaultOf(column: Column, binder: Binder): Expression {
  if (column.default === undefined) return constant(column.type, null);
  return bindStandalone(parseExpression(column.default), column, binder);
}

export function bindColumnValue(node: ast.Expression | ast.DefaultValue, column: Column, scope: Scope): Expression {
  return node.kind === 'default' ? defaultOf(column, scope.binder) : bindAssigned(node, column, scope);
}

/** The whole row after a SET clause. `old` has the row's columns before it. */
export function bindAssignments(
  assignments: readonly ast.Assignment[],
  table: Table,
  old: readonly Expression[],
  scope: Scope,
): Expression[] {
  const row = old.slice(0, table.columns.length);
  const assigned = new Set<number>();
  for (const { column, value } of assignments) {
    const position = findTableColumn(table, column);
    if (assigned.has(position)) {
      throw new SqlError(SqlState.syntaxError, `multiple assignments to same column "${column.name}"`, {
        position: column.position,
      });
    }
    assigned.add(position);
    row[position] = bindColumnValue(value, table.columns[position], scope);
  }
  return row;
}
