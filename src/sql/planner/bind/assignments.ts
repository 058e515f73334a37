import type { Column, Table } from '../../../engine/catalog/schema.js';
import { type DataType, UNKNOWN } from '../../../types/data-type.js';
import { isStatementError, pollValue } from '../../../types/interrupts.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { canCast, castReads, compileCast } from '../../expressions/casts.js';
import { NO_CONTEXT } from '../../expressions/context.js';
import { type Cast, constant, constantValue, type Expression } from '../../expressions/expression.js';
import { numberLiteral } from '../../expressions/resolve/resolver.js';
import type * as ast from '../../parser/ast.js';
import { parseExpression } from '../../parser/parse.js';
import type { OutputColumn } from '../planned-statement.js';
import { at, type Binder } from './binder.js';
import { bindExpression } from './expressions.js';
import { rootScope, type Scope } from './scope.js';
import { findTableColumn } from './tables.js';

type WrittenValue = ast.Expression | ast.DefaultValue;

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

function bindColumnValue(node: WrittenValue, column: Column, scope: Scope): Expression {
  return node.kind === 'default' ? defaultOf(column, scope.binder) : bindAssigned(node, column, scope);
}

/** Binds a column's value in each row of a list, which may be long: how to cast its literals is found only once. */
export function columnValueBinder(column: Column, scope: Scope): (node: WrittenValue) => Expression {
  const casts = new Map<DataType, ReturnType<typeof fixedCast>>();

  function bindLiteral(node: WrittenValue): Expression | undefined {
    if (node.kind !== 'string' && node.kind !== 'number') return undefined;
    pollValue(node.kind === 'string' ? node.value : node.text);
    try {
      const literal = node.kind === 'string' ? constant(UNKNOWN, node.value) : numberLiteral(node.text);
      if (!casts.has(literal.type)) casts.set(literal.type, fixedCast(literal, column.type));
      const convert = casts.get(literal.type);
      return convert && constant(column.type, convert(constantValue(literal), NO_CONTEXT));
    } catch (error) {
      // The general way knows when a bad literal fails, and with what position.
      if (isStatementError(error)) return undefined;
      throw error;
    }
  }

  return (node) => bindLiteral(node) ?? bindColumnValue(node, column, scope);
}

/** The cast for storing the operand, if there is one and it is the same in every session. */
function fixedCast(operand: Expression, type: DataType): ReturnType<typeof compileCast> | undefined {
  const cast: Cast = { kind: 'cast', type, args: [operand], explicit: false };
  return canCast(operand.type, type, 'assignment') && castReads(cast) === undefined ? compileCast(cast) : undefined;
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
