import { notSupported } from '../../../types/sql-error.js';
import type {
  Assignment,
  CommonTable,
  DefaultValue,
  Delete,
  Expression,
  Insert,
  InsertRows,
  Name,
  OnConflict,
  Plannable,
  SelectItem,
  Update,
} from '../ast.js';
import type { TokenCursor } from '../token-cursor.js';
import { parseExpression, parseWhere } from './expressions.js';
import { parseFromItem, parseTableSource } from './from-items.js';
import {
  atQueryContinuation,
  isBare,
  parseQuery,
  parseRows,
  parseSelectItem,
  parseWith,
  withCommonTables,
} from './queries.js';

/** A query or a write. */
export function parsePlannable(cursor: TokenCursor): Plannable {
  const commonTables = parseWith(cursor);
  if (cursor.at('insert') || cursor.at('upsert')) return parseInsert(cursor, commonTables);
  if (!cursor.at('update') && !cursor.at('delete')) return withCommonTables(commonTables, parseQuery(cursor));
  if (commonTables.length > 0)
    throw cursor.unsupported(`WITH before ${cursor.token.key.toUpperCase()}`, 'Put it inside the subquery.');
  return cursor.at('update') ? parseUpdate(cursor) : parseDelete(cursor);
}

function parseInsert(cursor: TokenCursor, commonTables: readonly CommonTable[]): Insert {
  const { position } = cursor;
  const upsert = cursor.advance().key === 'upsert';
  cursor.expect('into');
  const table = cursor.qualifiedName();
  const alias = cursor.accept('as') ? { ...cursor.name(), columns: [] } : undefined;
  const opensQuery = cursor.at('(') && ['select', 'with', 'values', 'table', '('].includes(cursor.peek().key);
  const columns = opensQuery ? [] : cursor.optionalNames();
  cursor.refuse({ overriding: 'OVERRIDING' });
  const source = parseInsertSource(cursor, commonTables);
  if (upsert && cursor.at('on')) throw cursor.unexpected('An upsert replaces the row. Use "on conflict" with insert.');
  const onConflict = cursor.at('on') ? parseOnConflict(cursor) : undefined;
  const target = { kind: 'table', position: table.position, table, alias } as const;
  return { kind: 'insert', position, upsert, target, columns, source, onConflict, returning: parseReturning(cursor) };
}

function parseInsertSource(cursor: TokenCursor, commonTables: readonly CommonTable[]): Insert['source'] {
  const { position } = cursor;
  const listed = (rows: InsertRows['rows']): InsertRows => ({ kind: 'rows', position, with: commonTables, rows });
  if (cursor.accept('default', 'values')) return listed([[]]);
  if (!cursor.accept('values')) {
    const query = parseQuery(cursor);
    // In parentheses too, each value takes the type of its column, and not one that suits the whole list.
    return query.body.kind === 'values' && isBare(query)
      ? listed(query.body.rows)
      : withCommonTables(commonTables, query);
  }
  const rows = parseRows(cursor, parseValue);
  if (!atQueryContinuation(cursor)) return listed(rows);
  const withoutDefault = (value: Expression | DefaultValue): Expression => {
    if (value.kind === 'default') throw cursor.invalid('DEFAULT is not allowed in this context', value.position);
    return value;
  };
  const values = { kind: 'values', position, rows: rows.map((row) => row.map(withoutDefault)) } as const;
  return withCommonTables(commonTables, parseQuery(cursor, values));
}

function parseValue(cursor: TokenCursor): Expression | DefaultValue {
  const { position } = cursor;
  return cursor.accept('default') ? { kind: 'default', position } : parseExpression(cursor);
}

function parseOnConflict(cursor: TokenCursor): OnConflict {
  const { position } = cursor;
  cursor.expect('on', 'conflict');
  let target: OnConflict['target'];
  if (cursor.accept('on', 'constraint')) target = { kind: 'constraint', constraint: cursor.name() };
  else if (cursor.at('(')) target = { kind: 'columns', columns: cursor.optionalNames() };
  cursor.refuse({ where: 'a partial index as the target of ON CONFLICT' });
  cursor.expect('do');
  if (cursor.expectOneOf('nothing', 'update') === 'nothing') return { position, target };
  if (target === undefined) {
    const message = 'ON CONFLICT DO UPDATE requires inference specification or constraint name';
    throw cursor.invalid(message, position, 'For example, ON CONFLICT (column_name).');
  }
  return { position, target, update: { assignments: parseAssignments(cursor), where: parseWhere(cursor) } };
}

function parseAssignments(cursor: TokenCursor): Assignment[] {
  cursor.expect('set');
  return cursor.list(parseAssignment).flat();
}

function parseAssignment(cursor: TokenCursor): Assignment[] {
  if (cursor.at('(')) return parseRowAssignment(cursor, cursor.optionalNames());
  const column = cursor.name();
  if (cursor.at('.')) throw cursor.unexpected('Name the column without its table.');
  cursor.expect('=');
  return [{ column, value: parseValue(cursor) }];
}

function parseRowAssignment(cursor: TokenCursor, columns: readonly Name[]): Assignment[] {
  cursor.expect('=');
  const { position } = cursor;
  if (cursor.at('(', 'select')) throw notSupported('assigning several columns from one subquery', { position });
  cursor.accept('row');
  const values = cursor.parenthesizedList(parseValue);
  if (values.length !== columns.length)
    throw cursor.invalid('number of columns does not match number of values', position);
  return columns.map((column, at) => ({ column, value: values[at] }));
}

function parseUpdate(cursor: TokenCursor): Update {
  const { position } = cursor;
  cursor.advance();
  const target = parseTableSource(cursor);
  const assignments = parseAssignments(cursor);
  const from = cursor.accept('from') ? cursor.list(parseFromItem) : [];
  return {
    kind: 'update',
    position,
    target,
    assignments,
    from,
    where: parseWhere(cursor),
    returning: parseReturning(cursor),
  };
}

function parseDelete(cursor: TokenCursor): Delete {
  const { position } = cursor;
  cursor.expect('delete', 'from');
  const target = parseTableSource(cursor);
  const using = cursor.accept('using') ? cursor.list(parseFromItem) : [];
  return { kind: 'delete', position, target, using, where: parseWhere(cursor), returning: parseReturning(cursor) };
}

function parseReturning(cursor: TokenCursor): SelectItem[] {
  return cursor.accept('returning') ? cursor.list(parseSelectItem) : [];
}
