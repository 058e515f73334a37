// Transactions, settings, prepared statements and cursors, each read from after its first word.

import { baseTypeOf } from '../../../types/data-type.js';
import type { SessionControl, TransactionModes } from '../ast.js';
import type { TokenCursor } from '../token-cursor.js';
import { parseExpression } from './expressions.js';
import { parseQuery } from './queries.js';
import { parseType } from './type-names.js';
import { parsePlannable } from './writes.js';

const BACKWARD = 'moving a cursor other than forward';

export function parseBegin(cursor: TokenCursor): SessionControl {
  cursor.acceptOneOf('transaction', 'work');
  return { kind: 'begin', tag: 'BEGIN', modes: parseTransactionModes(cursor) };
}

export function parseStart(cursor: TokenCursor): SessionControl {
  cursor.expect('transaction');
  return { kind: 'begin', tag: 'START TRANSACTION', modes: parseTransactionModes(cursor) };
}

export function parseTransactionEnd(cursor: TokenCursor, kind: 'commit' | 'rollback'): SessionControl {
  cursor.acceptOneOf('transaction', 'work');
  cursor.refuse({ prepared: 'two-phase commit', to: 'ROLLBACK TO SAVEPOINT' });
  if (!cursor.accept('and')) return { kind, chain: false };
  const chain = !cursor.accept('no');
  cursor.expect('chain');
  return { kind, chain };
}

function parseTransactionModes(cursor: TokenCursor): TransactionModes {
  let isolation: TransactionModes['isolation'];
  let readOnly: boolean | undefined;
  while (!cursor.atStatementEnd) {
    if (cursor.accept('isolation', 'level')) isolation = parseIsolation(cursor);
    else if (cursor.accept('read')) readOnly = cursor.expectOneOf('only', 'write') === 'only';
    // In PostgreSQL too, this matters only to a serializable transaction.
    else if (!cursor.accept('not', 'deferrable') && !cursor.accept('deferrable')) throw cursor.unexpected();
    cursor.accept(',');
  }
  return { isolation, readOnly };
}

function parseIsolation(cursor: TokenCursor): TransactionModes['isolation'] {
  if (cursor.accept('serializable')) return 'serializable';
  if (cursor.accept('repeatable', 'read')) return 'repeatable read';
  cursor.expect('read');
  return `read ${cursor.expectOneOf('committed', 'uncommitted')}`;
}

export function parseSet(cursor: TokenCursor): SessionControl {
  if (cursor.accept('session', 'characteristics')) {
    cursor.expect('as', 'transaction');
    return { kind: 'setTransaction', forSession: true, modes: parseTransactionModes(cursor) };
  }
  if (cursor.at('session', 'authorization')) throw cursor.unsupported('SET SESSION AUTHORIZATION');
  const local = cursor.acceptOneOf('local', 'session') === 'local';
  cursor.refuse({ role: 'SET ROLE', constraints: 'SET CONSTRAINTS' });
  if (cursor.accept('transaction')) {
    cursor.refuse({ snapshot: 'SET TRANSACTION SNAPSHOT' });
    return { kind: 'setTransaction', forSession: false, modes: parseTransactionModes(cursor) };
  }
  let name: string;
  if (cursor.accept('time', 'zone')) {
    name = 'timezone';
    cursor.refuse({ interval: 'an interval as the time zone' });
    if (cursor.accept('local')) return { kind: 'set', name, local };
  } else if (cursor.accept('names')) name = 'client_encoding';
  else if (cursor.accept('schema')) name = 'search_path';
  else {
    name = parseSettingName(cursor);
    cursor.expectOneOf('to', '=');
  }
  return {
    kind: 'set',
    name,
    local,
    value: cursor.accept('default') ? undefined : cursor.list(parseSettingValue).join(', '),
  };
}

function parseSettingValue(cursor: TokenCursor): string {
  const sign = cursor.acceptOneOf('-', '+');
  if (cursor.token.kind === 'number') return (sign === '-' ? sign : '') + cursor.advance().value;
  if (sign !== undefined) throw cursor.unexpected('Expected a number.');
  return cursor.wordOrString();
}

/** In lower case, since a setting's name matches in any case even when quoted. */
export function parseSettingName(cursor: TokenCursor): string {
  if (cursor.accept('time', 'zone')) return 'timezone';
  if (cursor.accept('session', 'authorization')) return 'session_authorization';
  if (cursor.accept('transaction', 'isolation')) {
    cursor.expect('level');
    return 'transaction_isolation';
  }
  let { name } = cursor.name();
  while (cursor.accept('.')) name += `.${cursor.label()}`;
  return name.toLowerCase();
}

export function parsePrepare(cursor: TokenCursor): SessionControl {
  if (cursor.at('transaction') && cursor.peek().kind === 'string') throw cursor.unsupported('two-phase commit');
  const { name } = cursor.name();
  // As in PostgreSQL, a parameter has no length or scale to be fitted to.
  const types = cursor.at('(') ? cursor.parenthesizedList(parseType).map(baseTypeOf) : [];
  cursor.expect('as');
  return { kind: 'prepare', name, types, statement: parsePlannable(cursor) };
}

export function parseExecute(cursor: TokenCursor): SessionControl {
  return {
    kind: 'execute',
    name: cursor.name().name,
    arguments: cursor.at('(') ? cursor.parenthesizedList(parseExpression) : [],
  };
}

export function parseDeclare(cursor: TokenCursor): SessionControl {
  const { name } = cursor.name();
  cursor.acceptOneOf('insensitive', 'asensitive');
  cursor.refuse({ binary: 'a binary cursor', scroll: 'a scrollable cursor' });
  cursor.accept('no', 'scroll');
  cursor.expect('cursor');
  cursor.refuse({ with: 'a cursor WITH HOLD' });
  cursor.accept('without', 'hold');
  cursor.expect('for');
  return { kind: 'declare', name, query: parseQuery(cursor) };
}

export function parseFetch(cursor: TokenCursor, kind: 'fetch' | 'move'): SessionControl {
  cursor.refuse({
    prior: BACKWARD,
    first: BACKWARD,
    last: BACKWARD,
    absolute: BACKWARD,
    relative: BACKWARD,
    backward: BACKWARD,
  });
  let count = 1;
  if (cursor.acceptOneOf('next', 'forward') !== 'next') {
    cursor.refuse({ '-': BACKWARD });
    if (cursor.accept('all')) count = Number.POSITIVE_INFINITY;
    else if (cursor.token.kind === 'number') count = cursor.wholeNumber();
  }
  if (count === 0 && kind === 'fetch') throw cursor.unsupported(BACKWARD);
  cursor.acceptOneOf('from', 'in');
  return { kind, name: cursor.name().name, count };
}
