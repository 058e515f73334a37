import type { Call, Expression, QualifiedName } from '../ast.js';
import { wordSet } from '../keywords.js';
import type { TokenCursor } from '../token-cursor.js';
import { parseExpression, parseOperand } from './expressions.js';
import { parseOrderBy } from './queries.js';
import { castTo, typeAt } from './type-names.js';

const CALLED_WITHOUT_PARENTHESES = wordSet(`
  current_date current_time current_timestamp localtime localtimestamp current_user current_role session_user user
  current_catalog current_schema`);

/** The standard's functions with keywords between their arguments. Each reader gives the function to call. */
const KEYWORD_ARGUMENTS = new Map<string, (cursor: TokenCursor) => [string, Expression[]]>([
  ['extract', parseExtract],
  ['position', parsePosition],
  ['substring', parseSubstring],
  ['overlay', parseOverlay],
  ['trim', parseTrim],
]);

export function functionCall(name: string, values: readonly Expression[], position: number): Call {
  return { kind: 'call', position, name, arguments: values, star: false, distinct: false, orderBy: [] };
}

/** Reads from the parenthesis after the function's name. */
export function parseCall(cursor: TokenCursor, { position, schema, name }: QualifiedName): Call {
  cursor.expect('(');
  cursor.refuse({ variadic: 'VARIADIC' });
  const star = cursor.accept('*');
  const quantifier = star ? undefined : cursor.acceptOneOf('distinct', 'all');
  const values = star || (quantifier === undefined && cursor.at(')')) ? [] : cursor.list(parseExpression);
  const orderBy = parseOrderBy(cursor);
  cursor.expect(')');
  if (cursor.at('within', 'group')) throw cursor.unsupported('WITHIN GROUP');
  let filter: Expression | undefined;
  if (cursor.accept('filter', '(')) {
    cursor.expect('where');
    filter = parseExpression(cursor);
    cursor.expect(')');
  }
  const over = cursor.accept('over') ? parseWindow(cursor) : undefined;
  const distinct = quantifier === 'distinct';
  return { kind: 'call', position, schema, name, arguments: values, star, distinct, orderBy, filter, over };
}

function parseWindow(cursor: TokenCursor): Call['over'] {
  if (cursor.atName) throw cursor.unsupported('a named window');
  return cursor.parenthesized(() => {
    const partitionBy = cursor.accept('partition', 'by') ? cursor.list(parseExpression) : [];
    const orderBy = parseOrderBy(cursor);
    cursor.refuse({ rows: 'a window frame', range: 'a window frame', groups: 'a window frame' });
    if (cursor.atName) throw cursor.unsupported('a named window');
    return { partitionBy, orderBy };
  });
}

/** A call with a syntax of its own, if one starts here. */
export function parseKeywordCall(cursor: TokenCursor): Expression | undefined {
  const { position } = cursor;
  const { key } = cursor.token;
  if (CALLED_WITHOUT_PARENTHESES.has(key)) return parseBareCall(cursor);
  const parseArguments = KEYWORD_ARGUMENTS.get(key);
  if (parseArguments === undefined || cursor.peek().key !== '(') return undefined;
  cursor.advance();
  return functionCall(...cursor.parenthesized(parseArguments), position);
}

function parseBareCall(cursor: TokenCursor): Expression {
  const { position } = cursor;
  const { key } = cursor.advance();
  const call = functionCall(key, [], position);
  if (key === 'current_schema') cursor.accept('(', ')');
  if (!key.endsWith('timestamp') || !cursor.at('(')) return call;
  const precision = cursor.parenthesized(() => cursor.wholeNumber());
  const type = typeAt(position, key === 'localtimestamp' ? 'timestamp' : 'timestamptz', [precision]);
  return castTo(type, call, position);
}

function parseExtract(cursor: TokenCursor): [string, Expression[]] {
  const field: Expression = { kind: 'string', position: cursor.position, value: cursor.wordOrString() };
  cursor.expect('from');
  return ['extract', [field, parseExpression(cursor)]];
}

function parsePosition(cursor: TokenCursor): [string, Expression[]] {
  const part = parseOperand(cursor);
  cursor.expect('in');
  return ['strpos', [parseOperand(cursor), part]];
}

function parseSubstring(cursor: TokenCursor): [string, Expression[]] {
  const values = cursor.list(parseExpression);
  if (values.length > 1) return ['substring', values];
  const { position } = cursor;
  let from = cursor.accept('from') ? parseExpression(cursor) : undefined;
  if (!cursor.accept('for')) return ['substring', from === undefined ? values : [...values, from]];
  const length = parseExpression(cursor);
  from ??= cursor.accept('from') ? parseExpression(cursor) : { kind: 'number', position, text: '1' };
  return ['substring', [...values, from, length]];
}

function parseOverlay(cursor: TokenCursor): [string, Expression[]] {
  const values = cursor.list(parseExpression);
  if (values.length === 1 && cursor.accept('placing')) {
    values.push(parseExpression(cursor));
    cursor.expect('from');
    values.push(parseExpression(cursor));
    if (cursor.accept('for')) values.push(parseExpression(cursor));
  }
  return ['overlay', values];
}

function parseTrim(cursor: TokenCursor): [string, Expression[]] {
  const name = { both: 'btrim', leading: 'ltrim', trailing: 'rtrim' }[
    cursor.acceptOneOf('both', 'leading', 'trailing') ?? 'both'
  ];
  const before = cursor.at('from') ? [] : cursor.list(parseExpression);
  return [name, cursor.accept('from') ? [...cursor.list(parseExpression), ...before] : before];
}
