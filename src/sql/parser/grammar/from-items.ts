import type { Alias, FromItem, Join, KeyJoin, Name, QualifiedName, TableSource } from '../ast.js';
import type { TokenCursor } from '../token-cursor.js';
import { parseCall } from './calls.js';
import { parseExpression } from './expressions.js';
import { atQuery, atQueryContinuation, parseQuery } from './queries.js';

export function atKeyJoin(cursor: TokenCursor): boolean {
  return cursor.at('join') || cursor.at('starjoin', '(') || cursor.at('indexjoin', '(');
}

export function parseKeyJoin(cursor: TokenCursor): KeyJoin {
  const { position } = cursor;
  const method = cursor.expectOneOf('join', 'starjoin', 'indexjoin');
  return cursor.parenthesized(() => {
    const host = method === 'indexjoin' ? parseIndexSource(cursor) : parseTableSource(cursor);
    if (!cursor.accept(',')) throw cursor.unexpected(`${method} needs at least two tables, with commas between them.`);
    const others = cursor.list(() => {
      cursor.grow();
      return parseTableSource(cursor);
    });
    return { kind: 'keyJoin', position, method, host, others };
  });
}

function parseIndexSource(cursor: TokenCursor): TableSource {
  const { position } = cursor;
  if (!cursor.accept('index'))
    throw cursor.unexpected('An indexjoin starts with an index: indexjoin ( index(NAME), TABLE ).');
  return {
    kind: 'table',
    position,
    table: cursor.parenthesized(() => cursor.qualifiedName()),
    alias: parseAlias(cursor),
  };
}

export function parseTableSource(cursor: TokenCursor): TableSource {
  // No table inherits from another, so each is only itself.
  cursor.accept('only');
  return parseAfterTableName(cursor, cursor.qualifiedName());
}

function parseAfterTableName(cursor: TokenCursor, table: QualifiedName): TableSource {
  const indexBefore = parseUseIndex(cursor);
  const alias = parseAlias(cursor);
  cursor.refuse({ tablesample: 'TABLESAMPLE' });
  return { kind: 'table', position: table.position, table, alias, useIndex: indexBefore ?? parseUseIndex(cursor) };
}

function parseUseIndex(cursor: TokenCursor): Name | undefined {
  return cursor.accept('use', 'index') ? cursor.parenthesized(() => cursor.name()) : undefined;
}

function parseAlias(cursor: TokenCursor): Alias | undefined {
  // `set` is no reserved word, but here it starts the assignments of an update.
  if (!cursor.accept('as') && (!cursor.atName || cursor.at('set'))) return undefined;
  return { ...cursor.name(), columns: cursor.optionalNames().map(({ name }) => name) };
}

export function parseFromItem(cursor: TokenCursor): FromItem {
  const item = parseJoins(cursor, false);
  // The items of a list are joined too.
  cursor.grow();
  return item;
}

/** `a join b join c on x on y` nests to the right, so a join that awaits its condition reads further joins first. */
function parseJoins(cursor: TokenCursor, isSingle: boolean): FromItem {
  const outerHeight = cursor.enter();
  let left = parseSource(cursor);
  while (!isSingle) {
    const join = parseJoin(cursor, left);
    if (join === undefined) break;
    left = join;
    cursor.grow();
  }
  cursor.leave(outerHeight);
  return left;
}

function parseJoin(cursor: TokenCursor, left: FromItem): Join | undefined {
  const { position } = cursor;
  if (cursor.accept('cross')) {
    cursor.expect('join');
    return { kind: 'join', position, type: 'inner', left, right: parseJoins(cursor, true) };
  }
  const isNatural = cursor.accept('natural');
  const written = cursor.acceptOneOf('inner', 'left', 'right', 'full');
  if (!isNatural && written === undefined && !cursor.at('join')) return undefined;
  const type = written ?? 'inner';
  if (type !== 'inner') cursor.accept('outer');
  cursor.expect('join');
  const right = parseJoins(cursor, isNatural);
  return {
    kind: 'join',
    position,
    type,
    left,
    right,
    condition: isNatural ? { kind: 'natural' } : parseCondition(cursor),
  };
}

function parseCondition(cursor: TokenCursor): Join['condition'] {
  if (cursor.expectOneOf('on', 'using') === 'on') return { kind: 'on', expression: parseExpression(cursor) };
  const columns = cursor.parenthesizedList(() => cursor.name());
  cursor.refuse({ as: 'an alias for the columns of USING' });
  return { kind: 'using', columns };
}

function parseSource(cursor: TokenCursor): FromItem {
  const lateral = cursor.accept('lateral');
  const { position } = cursor;
  if (cursor.at('(')) return parseParenthesizedSource(cursor, lateral);
  if (cursor.at('rows', 'from')) throw cursor.unsupported('ROWS FROM');
  cursor.accept('only');
  const name = cursor.qualifiedName();
  if (!cursor.at('(')) return parseAfterTableName(cursor, name);
  const call = parseCall(cursor, name);
  const withOrdinality = cursor.accept('with', 'ordinality');
  return { kind: 'function', position, call, withOrdinality, alias: parseAlias(cursor) };
}

function parseParenthesizedSource(cursor: TokenCursor, lateral: boolean): FromItem {
  const { position } = cursor;
  const inside = cursor.parenthesized(() => {
    if (atQuery(cursor)) return parseQuery(cursor);
    const item = parseJoins(cursor, false);
    if (item.kind === 'join') return item;
    if (item.kind !== 'subquery' || item.alias !== undefined) throw cursor.unexpected('Expected a join.');
    return atQueryContinuation(cursor) ? parseQuery(cursor, item.query) : item.query;
  });
  if (inside.kind === 'query') return { kind: 'subquery', position, query: inside, lateral, alias: parseAlias(cursor) };
  const alias = parseAlias(cursor);
  if (alias === undefined) return inside;
  // A join with an alias hides its tables, just as a subquery does.
  const items = [{ kind: 'star', position } as const];
  const body = {
    kind: 'select',
    position,
    distinct: false,
    distinctOn: [],
    items,
    from: [inside],
    groupBy: [],
  } as const;
  return {
    kind: 'subquery',
    position,
    query: { kind: 'query', position, with: [], body, orderBy: [] },
    lateral,
    alias,
  };
}
