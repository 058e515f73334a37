import type { CommonTable, Expression, OrderItem, Query, QueryBody, Select, SelectItem } from '../ast.js';
import { LABELS_NEEDING_AS, wordSet } from '../keywords.js';
import { scanToken } from '../lexer.js';
import type { TokenCursor } from '../token-cursor.js';
import { parseExpression, parseOperand, parseWhere } from './expressions.js';
import { atKeyJoin, parseFromItem, parseKeyJoin } from './from-items.js';

const QUERY_WORDS = wordSet('select with values table');
const CONTINUATION_WORDS = wordSet('union intersect except order limit offset fetch for');
const WRITES_IN_WITH = { insert: 'INSERT inside WITH', update: 'UPDATE inside WITH', delete: 'DELETE inside WITH' };

export function atQuery(cursor: TokenCursor): boolean {
  const { key } = cursor.token;
  return QUERY_WORDS.has(key) && (key !== 'values' || cursor.peek().key === '(');
}

/** Whether what follows a query's first operand belongs to that query. */
export function atQueryContinuation(cursor: TokenCursor): boolean {
  return CONTINUATION_WORDS.has(cursor.token.key);
}

/** `first` is the query's first operand, if that had to be read before it was known to be one. */
export function parseQuery(cursor: TokenCursor, first?: QueryBody): Query {
  const outerHeight = cursor.enter();
  const position = first?.position ?? cursor.position;
  const commonTables = first === undefined ? parseWith(cursor) : [];
  const body = parseUnion(cursor, first ?? parseQueryOperand(cursor));
  const orderBy = parseOrderBy(cursor);
  const { limit, offset } = parseLimits(cursor);
  if (cursor.at('for')) {
    throw cursor.unsupported(
      'locking rows with FOR UPDATE or FOR SHARE',
      'Update the row: of two transactions that do, one gets 40001.',
    );
  }
  cursor.leave(outerHeight);
  return flattened({ kind: 'query', position, with: commonTables, body, orderBy, limit, offset });
}

/** Drops a level of parentheses that changes nothing. */
function flattened(query: Query): Query {
  return query.body.kind === 'query' && isBare(query) ? query.body : query;
}

export function isBare(query: Query): boolean {
  return query.with.length + query.orderBy.length === 0 && query.limit === undefined && query.offset === undefined;
}

function asOperand(body: QueryBody): QueryBody {
  return body.kind === 'query' && isBare(body) ? body.body : body;
}

/** The query with these common tables before its own. */
export function withCommonTables(commonTables: readonly CommonTable[], query: Query): Query {
  if (commonTables.length === 0) return query;
  if (query.with.length === 0) return { ...query, with: commonTables };
  return { kind: 'query', position: query.position, with: commonTables, body: query, orderBy: [] };
}

export function parseWith(cursor: TokenCursor): CommonTable[] {
  if (!cursor.accept('with')) return [];
  if (cursor.at('recursive') && cursor.peek().key !== 'as') throw cursor.unsupported('WITH RECURSIVE');
  return cursor.list(() => {
    const name = cursor.name();
    const columns = cursor.optionalNames().map((column) => column.name);
    cursor.expect('as');
    if (!cursor.accept('not', 'materialized')) cursor.accept('materialized');
    const query = cursor.parenthesized(() => {
      cursor.refuse(WRITES_IN_WITH);
      return parseQuery(cursor);
    });
    // Each may be built on the one before it.
    cursor.grow();
    return { ...name, columns, query };
  });
}

function parseUnion(cursor: TokenCursor, first: QueryBody): QueryBody {
  let left = parseIntersection(cursor, first);
  for (;;) {
    const { position } = cursor;
    const operator = cursor.acceptOneOf('union', 'except');
    if (operator === undefined) return left;
    const all = cursor.acceptOneOf('all', 'distinct') === 'all';
    left = {
      kind: 'setOperation',
      position,
      operator,
      all,
      left,
      right: parseIntersection(cursor, parseQueryOperand(cursor)),
    };
    cursor.grow();
  }
}

function parseIntersection(cursor: TokenCursor, first: QueryBody): QueryBody {
  let left = asOperand(first);
  for (let { position } = cursor; cursor.accept('intersect'); { position } = cursor) {
    const all = cursor.acceptOneOf('all', 'distinct') === 'all';
    left = {
      kind: 'setOperation',
      position,
      operator: 'intersect',
      all,
      left,
      right: asOperand(parseQueryOperand(cursor)),
    };
    cursor.grow();
  }
  return left;
}

function parseQueryOperand(cursor: TokenCursor): QueryBody {
  const { position } = cursor;
  if (cursor.at('select')) return parseSelect(cursor);
  if (cursor.at('(')) return cursor.parenthesized(parseQuery);
  if (cursor.accept('values')) return { kind: 'values', position, rows: parseRows(cursor, parseExpression) };
  if (!cursor.accept('table')) throw cursor.unexpected();
  const from = [{ kind: 'table', position: cursor.position, table: cursor.qualifiedName() } as const];
  return {
    kind: 'select',
    position,
    distinct: false,
    distinctOn: [],
    items: [{ kind: 'star', position }],
    from,
    groupBy: [],
  };
}

/** The rows after `values`. */
export function parseRows<T>(cursor: TokenCursor, parseValue: (cursor: TokenCursor) => T): T[][] {
  let width: number | undefined;
  return cursor.list(() => {
    const { position } = cursor;
    const row = cursor.parenthesizedList(parseValue);
    width ??= row.length;
    if (row.length !== width) throw cursor.invalid('VALUES lists must all be the same length', position + 1);
    return row;
  });
}

function parseSelect(cursor: TokenCursor): Select {
  const { position } = cursor;
  cursor.advance();
  const distinct = cursor.acceptOneOf('distinct', 'all') === 'distinct';
  const distinctOn = distinct && cursor.accept('on') ? cursor.parenthesizedList(parseExpression) : [];
  cursor.refuse({ from: 'a select list with no columns' });
  const items = cursor.list(parseSelectItem);
  cursor.refuse({ into: 'SELECT INTO' });
  const hasFrom = cursor.accept('from');
  const from = atKeyJoin(cursor) ? [parseKeyJoin(cursor)] : hasFrom ? cursor.list(parseFromItem) : [];
  const where = parseWhere(cursor);
  const groupBy = parseGroupBy(cursor);
  const having = cursor.accept('having') ? parseExpression(cursor) : undefined;
  cursor.refuse({ window: 'WINDOW' });
  return { kind: 'select', position, distinct, distinctOn, items, from, where, groupBy, having };
}

export function parseSelectItem(cursor: TokenCursor): SelectItem {
  const { position } = cursor;
  if (cursor.accept('*')) return { kind: 'star', position };
  const qualifier = acceptQualifiedStar(cursor);
  if (qualifier !== undefined) return { kind: 'star', position, qualifier };
  const expression = parseExpression(cursor);
  const { kind, key } = cursor.token;
  const isLabel = kind === 'quotedName' || (kind === 'word' && !LABELS_NEEDING_AS.has(key) && !atKeyJoin(cursor));
  return {
    kind: 'expression',
    position,
    expression,
    alias: cursor.accept('as') || isLabel ? cursor.label() : undefined,
  };
}

/** Takes `table.*` or `schema.table.*`, and gives the table. */
function acceptQualifiedStar(cursor: TokenCursor): string | undefined {
  if (!cursor.atName || cursor.peek().key !== '.') return undefined;
  let name = cursor.token;
  for (let parts = 0, dot = cursor.peek(); parts < 3 && dot.key === '.'; parts++) {
    const next = scanToken(cursor.text, dot.end);
    if (next.key === '*') {
      cursor.resumeAt(next.end);
      return name.value;
    }
    if (next.kind !== 'word' && next.kind !== 'quotedName') break;
    name = next;
    dot = scanToken(cursor.text, next.end);
  }
  return undefined;
}

function parseGroupBy(cursor: TokenCursor): Expression[] {
  if (!cursor.accept('group')) return [];
  cursor.expect('by');
  cursor.acceptOneOf('all', 'distinct');
  return cursor.list(() => {
    if (cursor.at('rollup', '(') || cursor.at('cube', '(')) throw cursor.unsupported(cursor.token.key.toUpperCase());
    if (cursor.at('grouping', 'sets') || cursor.at('(', ')')) throw cursor.unsupported('GROUPING SETS');
    return parseExpression(cursor);
  });
}

export function parseOrderBy(cursor: TokenCursor): OrderItem[] {
  if (!cursor.accept('order')) return [];
  cursor.expect('by');
  return cursor.list(() => ({ expression: parseExpression(cursor), ...parseDirection(cursor) }));
}

export function parseDirection(cursor: TokenCursor): { descending: boolean; nullsFirst: boolean } {
  cursor.refuse({ using: 'ORDER BY … USING' });
  const descending = cursor.acceptOneOf('asc', 'desc') === 'desc';
  return {
    descending,
    nullsFirst: cursor.accept('nulls') ? cursor.expectOneOf('first', 'last') === 'first' : descending,
  };
}

function parseLimits(cursor: TokenCursor): Pick<Query, 'limit' | 'offset'> {
  const offset = parseOffset(cursor);
  const limit = parseLimit(cursor);
  return { limit, offset: offset ?? parseOffset(cursor) };
}

function parseOffset(cursor: TokenCursor): Expression | undefined {
  if (!cursor.accept('offset')) return undefined;
  const offset = parseExpression(cursor);
  cursor.acceptOneOf('row', 'rows');
  return offset;
}

function parseLimit(cursor: TokenCursor): Expression | undefined {
  const { position } = cursor;
  if (cursor.accept('limit')) {
    const limit = cursor.accept('all') ? undefined : parseExpression(cursor);
    if (cursor.at(',')) throw cursor.unexpected('Write "limit COUNT offset SKIPPED".');
    return limit;
  }
  if (!cursor.accept('fetch')) return undefined;
  cursor.expectOneOf('first', 'next');
  const limit: Expression =
    cursor.at('row') || cursor.at('rows') ? { kind: 'number', position, text: '1' } : parseOperand(cursor);
  cursor.expectOneOf('row', 'rows');
  cursor.refuse({ with: 'FETCH … WITH TIES' });
  cursor.expect('only');
  return limit;
}
