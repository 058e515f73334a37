import type { ReadView } from '../../engine/read/read-view.js';
import { ALL_KEYS } from '../../types/key-range.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { contains, type Expression } from '../expressions/expression.js';
import { foldConstants } from '../expressions/fold.js';
import type * as ast from '../parser/ast.js';
import { bindStandalone } from './bind/assignments.js';
import { Binder } from './bind/binder.js';
import { bindInsert } from './bind/insert.js';
import { type BoundQuery, bindQuery, settled } from './bind/query.js';
import { rootScope } from './bind/scope.js';
import { type BoundWrite, bindUpdateOrDelete } from './bind/writes.js';
import { tooComplex } from './logical/numbering.js';
import { Optimizer } from './optimize/optimizer.js';
import { planValues } from './optimize/plan-relation.js';
import type { OutputColumn, PlannedStatement, PlanningContext } from './planned-statement.js';

/** A plan is kept until a table is this many times larger or smaller than it was, and not small either way. */
const OUTGROWN_FACTOR = 4;
const SMALL_TABLE_ROWS = 50;

export function planStatement(statement: ast.Plannable, context: PlanningContext): PlannedStatement {
  try {
    return bindAndOptimize(statement, context);
  } catch (error) {
    // The parser bounds the depth of the text, but common tables and long lists of joins add to that of the plan.
    throw error instanceof RangeError && error.message.includes('call stack') ? tooComplex() : error;
  }
}

function bindAndOptimize(statement: ast.Plannable, context: PlanningContext): PlannedStatement {
  const binder = new Binder(context.parameterTypes);
  const bound = bind(statement, binder, context);
  const parameterTypes = binder.finalParameterTypes();
  if (binder.isProvisional) return bindAndOptimize(statement, { ...context, parameterTypes });

  const optimizer = new Optimizer(context, binder.numbering, binder.resolver, parameterTypes.length);
  const values = 'outputs' in bound ? bound.outputs.map(({ value }) => value) : bound.values;
  const plan = optimizer.finish(planValues(optimizer, bound.relation, values));
  const { parameterCount, tableSizes } = optimizer;
  const assumedSizes = Array.from(tableSizes, ([table, rows]) => ({ table, rows }));
  if ('outputs' in bound) {
    const columns = bound.outputs.map(({ name, value }) => ({ name, type: value.type }));
    return { kind: 'query', plan, parameterTypes, parameterCount, assumedSizes, columns };
  }
  const { target, columns, returning, onConflict } = bound;
  const write = { plan, parameterTypes, parameterCount, assumedSizes, columns, table: target.table.table, returning };
  if (statement.kind === 'insert') return { kind: 'insert', ...write, onConflict };
  return { kind: statement.kind === 'update' ? 'update' : 'delete', ...write };
}

function bind(statement: ast.Plannable, binder: Binder, context: PlanningContext): BoundQuery | BoundWrite {
  const scope = rootScope(binder, context, 'this statement');
  if (statement.kind === 'query') return settled(bindQuery(statement, scope), scope);
  return statement.kind === 'insert' ? bindInsert(statement, scope) : bindUpdateOrDelete(statement, scope);
}

/** Whether a table has changed so much in size that the statement should be planned again. */
export function isOutgrown({ assumedSizes }: PlannedStatement, view: ReadView): boolean {
  return assumedSizes.some(({ table, rows: before }) => {
    const now = view.read(table).estimateRows([ALL_KEYS]);
    return Math.max(before, now) > OUTGROWN_FACTOR * Math.max(SMALL_TABLE_ROWS, Math.min(before, now));
  });
}

/** Checks a value that stands alone, as a column's default does, and casts it for the column. */
export function planDefault(expression: ast.Expression, column: OutputColumn): Expression {
  const value = bindStandalone(expression, column, new Binder([]));
  if (contains(value, ({ kind }) => kind === 'parameter')) {
    throw new SqlError(SqlState.undefinedParameter, 'a parameter cannot be used here', {
      position: expression.position,
    });
  }
  return foldConstants(value);
}
