// The statements that define tables and indexes, each read from after the word `table` or `index`.

import type {
  AlterTable,
  ColumnDefinition,
  CreateIndex,
  CreateTable,
  IndexElement,
  Name,
  TableAction,
  TableConstraint,
} from '../ast.js';
import type { TokenCursor } from '../token-cursor.js';
import { parseCollation, parseExpression, parseOperand } from './expressions.js';
import { parseDirection } from './queries.js';
import { parseColumnType } from './type-names.js';

const MISSING_CONSTRAINTS = {
  check: 'a CHECK constraint',
  foreign: 'a foreign key',
  references: 'a foreign key',
  generated: 'a generated or identity column',
  deferrable: 'a deferrable constraint',
  initially: 'a deferrable constraint',
};

const MISSING_TABLE_CLAUSES = {
  inherits: 'table inheritance',
  partition: 'partitioning',
  tablespace: 'a tablespace',
  using: 'a table access method',
  of: 'a typed table',
  on: 'ON COMMIT',
};

const MISSING_INDEX_CLAUSES = {
  include: 'INCLUDE',
  where: 'a partial index',
  tablespace: 'a tablespace',
  nulls: 'NULLS NOT DISTINCT',
};

export function acceptIfNotExists(cursor: TokenCursor): boolean {
  if (!cursor.accept('if', 'not')) return false;
  cursor.expect('exists');
  return true;
}

export function parseCreateTable(cursor: TokenCursor): CreateTable {
  const ifNotExists = acceptIfNotExists(cursor);
  const table = cursor.qualifiedName();
  refuseTableClauses(cursor);
  const columns: ColumnDefinition[] = [];
  const constraints: TableConstraint[] = [];
  let keyColumns: Name[] | undefined;
  cursor.expect('(');
  if (cursor.at('key', ':')) {
    keyColumns = [];
    constraints.push({ kind: 'primaryKey', position: cursor.position, columns: keyColumns });
    cursor.expect('key', ':');
  }
  do {
    if (keyColumns?.length !== 0 && cursor.accept('value', ':')) keyColumns = undefined;
    if (cursor.at('key', ':')) throw cursor.unexpected('"key:" comes once, before all the columns.');
    if (atTableConstraint(cursor)) constraints.push(parseTableConstraint(cursor));
    else {
      const column = parseColumn(cursor, constraints);
      columns.push(column);
      keyColumns?.push({ name: column.name, position: column.position });
    }
  } while (cursor.accept(',') || cursor.at('value', ':'));
  cursor.expect(')');
  parseStorageParameters(cursor);
  refuseTableClauses(cursor);
  return { kind: 'createTable', table, ifNotExists, columns, constraints };
}

function refuseTableClauses(cursor: TokenCursor): void {
  if (cursor.at('as')) throw cursor.unsupported('CREATE TABLE AS', 'Create the table, then use insert … select.');
  cursor.refuse(MISSING_TABLE_CLAUSES);
}

/** pgbench asks for a fill factor. Blocks are written once and always full, and no result depends on it. */
function parseStorageParameters(cursor: TokenCursor): void {
  if (!cursor.accept('with')) return;
  cursor.parenthesizedList(() => {
    if (!cursor.accept('fillfactor')) throw cursor.unsupported(`the storage parameter "${cursor.token.value}"`);
    cursor.expect('=');
    return cursor.wholeNumber();
  });
}

function atTableConstraint(cursor: TokenCursor): boolean {
  cursor.refuse({ like: 'CREATE TABLE … LIKE' });
  return (
    ['constraint', 'primary', 'unique', 'check', 'foreign'].includes(cursor.token.key) || cursor.at('exclude', 'using')
  );
}

function parseTableConstraint(cursor: TokenCursor): TableConstraint {
  const { position } = cursor;
  const name = cursor.accept('constraint') ? cursor.name().name : undefined;
  cursor.refuse({ ...MISSING_CONSTRAINTS, exclude: 'an exclusion constraint' });
  const kind = parseConstraintKind(cursor);
  cursor.refuse({ using: 'a constraint USING INDEX' });
  const columns = cursor.parenthesizedList(() => cursor.name());
  cursor.refuse({ ...MISSING_CONSTRAINTS, ...MISSING_INDEX_CLAUSES });
  return { kind, position, name, columns };
}

function parseConstraintKind(cursor: TokenCursor): TableConstraint['kind'] {
  const kind = cursor.expectOneOf('primary', 'unique') === 'unique' ? 'unique' : 'primaryKey';
  if (kind === 'primaryKey') cursor.expect('key');
  cursor.accept('nulls', 'distinct');
  cursor.refuse(MISSING_INDEX_CLAUSES);
  return kind;
}

/** Adds the column's key and unique constraints to `constraints`. */
function parseColumn(cursor: TokenCursor, constraints: TableConstraint[]): ColumnDefinition {
  const column = cursor.name();
  const type = parseColumnType(cursor);
  let notNull: boolean | undefined;
  let defaultValue: ColumnDefinition['default'];
  for (;;) {
    const { position } = cursor;
    const name = cursor.accept('constraint') ? cursor.name().name : undefined;
    cursor.refuse(MISSING_CONSTRAINTS);
    if (cursor.at('primary') || cursor.at('unique')) {
      constraints.push({ kind: parseConstraintKind(cursor), position, name, columns: [column] });
    } else if (cursor.at('not', 'null') || cursor.at('null')) {
      const isNot = cursor.accept('not');
      if (notNull === !isNot)
        throw cursor.invalid(`conflicting NULL/NOT NULL declarations for column "${column.name}"`, position);
      notNull = isNot;
      cursor.advance();
    } else if (cursor.accept('default')) {
      if (defaultValue) throw cursor.invalid(`multiple default values specified for column "${column.name}"`, position);
      defaultValue = parseDefault(cursor, parseOperand);
    } else if (cursor.accept('collate')) parseCollation(cursor);
    else if (name !== undefined) throw cursor.unexpected();
    else return { ...column, type, notNull: notNull ?? false, default: defaultValue };
  }
}

function parseDefault(cursor: TokenCursor, parse: typeof parseExpression): ColumnDefinition['default'] {
  const { position } = cursor;
  return { expression: parse(cursor), text: cursor.textSince(position) };
}

export function parseCreateIndex(cursor: TokenCursor, unique: boolean): CreateIndex {
  // Every build lets writes go on.
  cursor.accept('concurrently');
  const ifNotExists = acceptIfNotExists(cursor);
  const name = !ifNotExists && cursor.at('on') ? undefined : cursor.name();
  cursor.expect('on');
  cursor.accept('only');
  const table = cursor.qualifiedName();
  if (cursor.accept('using') && !cursor.accept('btree'))
    throw cursor.unsupported(`the index method "${cursor.token.value}"`);
  const columns = cursor.parenthesizedList(parseIndexElement);
  cursor.accept('nulls', 'distinct');
  parseStorageParameters(cursor);
  cursor.refuse(MISSING_INDEX_CLAUSES);
  return { kind: 'createIndex', name, table, unique, ifNotExists, columns };
}

function parseIndexElement(cursor: TokenCursor): IndexElement {
  if (cursor.at('(') || cursor.peek().key === '(') throw cursor.unsupported('an index on an expression');
  const column = cursor.name();
  if (cursor.accept('collate')) parseCollation(cursor);
  if (cursor.token.key.endsWith('_ops')) throw cursor.unsupported('an operator class');
  const type = cursor.atName && !cursor.at('nulls') ? parseColumnType(cursor) : undefined;
  return { ...column, type, ...parseDirection(cursor) };
}

export function parseAlterTable(cursor: TokenCursor): AlterTable {
  const ifExists = cursor.accept('if', 'exists');
  cursor.accept('only');
  return { kind: 'alterTable', table: cursor.qualifiedName(), ifExists, actions: cursor.list(parseTableAction) };
}

function parseTableAction(cursor: TokenCursor): TableAction {
  if (cursor.accept('add')) {
    if (atTableConstraint(cursor)) return { kind: 'addConstraint', constraint: parseTableConstraint(cursor) };
    cursor.accept('column');
    const ifNotExists = acceptIfNotExists(cursor);
    const constraints: TableConstraint[] = [];
    return { kind: 'addColumn', column: parseColumn(cursor, constraints), constraints, ifNotExists };
  }
  if (cursor.accept('drop', 'constraint')) {
    const ifExists = cursor.accept('if', 'exists');
    const constraint = cursor.name();
    cursor.acceptOneOf('cascade', 'restrict');
    return { kind: 'dropConstraint', constraint, ifExists };
  }
  if (cursor.accept('rename')) {
    if (cursor.accept('to')) return { kind: 'renameTable', to: cursor.name() };
    cursor.refuse({ constraint: 'ALTER TABLE … RENAME CONSTRAINT' });
    cursor.accept('column');
    const column = cursor.name();
    cursor.expect('to');
    return { kind: 'renameColumn', column, to: cursor.name() };
  }
  if (cursor.accept('alter')) return parseAlterColumn(cursor);
  if (cursor.token.kind !== 'word') throw cursor.unexpected();
  throw cursor.unsupported(`ALTER TABLE … ${cursor.at('drop') ? 'DROP COLUMN' : cursor.token.key.toUpperCase()}`);
}

function parseAlterColumn(cursor: TokenCursor): TableAction {
  cursor.accept('column');
  const column = cursor.name();
  if (cursor.accept('set', 'default'))
    return { kind: 'setDefault', column, default: parseDefault(cursor, parseExpression) };
  if (cursor.accept('drop', 'default')) return { kind: 'setDefault', column, default: undefined };
  if (cursor.token.kind !== 'word') throw cursor.unexpected();
  throw cursor.unsupported('ALTER COLUMN, other than to set or drop a default,');
}
