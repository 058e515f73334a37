import type { Index, Table } from '../../../engine/catalog/schema.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { Expression } from '../../expressions/expression.js';
import type * as ast from '../../parser/ast.js';
import type { ConflictAction } from '../planned-statement.js';
import { bindAssignments, columnValueBinder, defaultOf } from './assignments.js';
import { at } from './binder.js';
import { bindCondition } from './expressions.js';
import { bindQuery, seeingCommonTables } from './query.js';
import { combinedSources, inClause, type Scope, singleSource } from './scope.js';
import { bindTable, findTableColumn, type TableSource, tableSource } from './tables.js';
import { type BoundWrite, bindReturning, overRows } from './writes.js';

type Rows = Pick<BoundWrite, 'relation' | 'values'>;

export function bindInsert(statement: ast.Insert, scope: Scope): BoundWrite {
  const target = bindTable(statement.target, scope);
  const { table } = target.table;
  const { source } = statement;
  const rows =
    source.kind === 'rows' ? bindRows(source, statement, table, scope) : bindSelected(source, statement, table, scope);
  return {
    target,
    ...rows,
    onConflict: statement.upsert ? replacement(table, statement) : bindConflict(statement.onConflict, target, scope),
    ...bindReturning(statement.returning, target, singleSource(target.table, target), scope),
  };
}

/** For each column of the table, which of the given values is its own, or -1. */
function placesOf({ columns }: ast.Insert, table: Table, given: readonly ast.Positioned[]): number[] {
  const positions = columns.length > 0 ? columns.map((name) => findTableColumn(table, name)) : table.columns.keys();
  const places = table.columns.map(() => -1);
  let count = 0;
  for (const position of positions) {
    if (places[position] >= 0) {
      const { name, position } = columns[count];
      throw new SqlError(SqlState.duplicateColumn, `column "${name}" specified more than once`, { position });
    }
    places[position] = count++;
  }
  if (given.length > count) {
    const { position } = given[count];
    throw new SqlError(SqlState.syntaxError, 'INSERT has more expressions than target columns', { position });
  }
  if (given.length < columns.length) {
    const { position } = columns[given.length];
    throw new SqlError(SqlState.syntaxError, 'INSERT has more target columns than expressions', { position });
  }
  return places.map((place) => (place < given.length ? place : -1));
}

function bindRows(source: ast.InsertRows, statement: ast.Insert, table: Table, root: Scope): Rows {
  const written = source.rows;
  const scope = inClause(seeingCommonTables(root, source.with), 'VALUES');
  const places = placesOf(statement, table, written[0]);
  const defaults = table.columns.map((column, i) => (places[i] < 0 ? defaultOf(column, root.binder) : undefined));
  const binders = table.columns.map((column) => columnValueBinder(column, scope));
  const rows = written.map((row) => binders.map((bind, i) => defaults[i] ?? bind(row[places[i]])));
  const columns = table.columns.map(({ type }) => root.binder.numbering.newColumn(type));
  return { relation: { kind: 'values', rows, columns }, values: columns };
}

function bindSelected(query: ast.Query, statement: ast.Insert, table: Table, scope: Scope): Rows {
  const { relation, outputs } = bindQuery(query, scope);
  const values = placesOf(statement, table, outputs).map((place, i): Expression => {
    const column = table.columns[i];
    if (place < 0) return defaultOf(column, scope.binder);
    return at(outputs[place], () => scope.binder.resolver.assign(outputs[place].value, column.type, column.name));
  });
  return { relation, values };
}

function replacement(table: Table, { target }: ast.Insert): ConflictAction {
  if (table.key.length > 0) return { kind: 'replace' };
  throw new SqlError(SqlState.invalidColumnReference, `table "${table.name}" has no key for upsert to match`, {
    position: target.position,
    hint: 'Use INSERT, with ON CONFLICT if the table has a unique index.',
  });
}

function bindConflict(clause: ast.OnConflict | undefined, target: TableSource, root: Scope): ConflictAction | null {
  if (clause === undefined) return null;
  const { table, columns } = target.table;
  const arbiters = at(clause, () => arbitersOf(clause, table));
  if (clause.update === undefined) return { kind: 'nothing', arbiters };

  const excluded = tableSource(table, { name: 'excluded', columns: [], position: clause.position }, undefined, root);
  const sources = combinedSources(singleSource(target.table, target), singleSource(excluded.table, excluded), clause);
  const scope = inClause(root, 'ON CONFLICT', { sources, columns: [...target.columns, ...excluded.columns] });
  const restate = (value: Expression): Expression => overRows(value, [target, excluded], 'ON CONFLICT');
  const { assignments, where } = clause.update;
  return {
    kind: 'update',
    arbiters,
    values: bindAssignments(assignments, table, columns, scope).map(restate),
    condition: where === undefined ? null : restate(bindCondition(where, scope, 'WHERE')),
  };
}

function arbitersOf({ target }: ast.OnConflict, table: Table): (Index | undefined)[] {
  const unique = [...(table.key.length > 0 ? [undefined] : []), ...table.indexes.filter((index) => index.unique)];
  if (target === undefined) return unique;
  if (target.kind === 'constraint') {
    const { name } = target.constraint;
    const named = unique.filter((index) => (index?.name ?? `${table.name}_pkey`) === name);
    if (named.length > 0) return named;
    throw new SqlError(SqlState.undefinedObject, `constraint "${name}" for table "${table.name}" does not exist`);
  }
  const wanted = new Set(target.columns.map((name) => findTableColumn(table, name)));
  const matching = unique.filter((index) => {
    const key = new Set(index?.columns.map(({ column }) => column) ?? table.key);
    return key.size === wanted.size && [...key].every((column) => wanted.has(column));
  });
  if (matching.length > 0) return matching;
  const message = 'there is no unique or exclusion constraint matching the ON CONFLICT specification';
  throw new SqlError(SqlState.invalidColumnReference, message);
}
