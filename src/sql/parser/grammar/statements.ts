import type { Administration, Explain, Inquiry, Statement } from '../ast.js';
import { wordSet } from '../keywords.js';
import type { TokenCursor } from '../token-cursor.js';
import {
  parseBegin,
  parseDeclare,
  parseExecute,
  parseFetch,
  parsePrepare,
  parseSet,
  parseSettingName,
  parseStart,
  parseTransactionEnd,
} from './controls.js';
import { parseAlter, parseCreate, parseDrop, parseTruncate } from './definitions.js';
import { parseCopy, parseLoad } from './transfers.js';
import { parsePlannable } from './writes.js';

const PLANNABLE_STARTS = wordSet('select insert upsert update delete with values table (');

const MISSING_STATEMENTS = wordSet(`
  call cluster comment do import listen lock merge notify reassign refresh reindex release savepoint security`);

/** Each is called after its first word has been taken. */
const STATEMENTS = new Map<string, (cursor: TokenCursor) => Statement>(
  Object.entries({
    begin: parseBegin,
    start: parseStart,
    commit: (cursor) => parseTransactionEnd(cursor, 'commit'),
    end: (cursor) => parseTransactionEnd(cursor, 'commit'),
    rollback: (cursor) => parseTransactionEnd(cursor, 'rollback'),
    abort: (cursor) => parseTransactionEnd(cursor, 'rollback'),
    create: parseCreate,
    alter: parseAlter,
    drop: parseDrop,
    truncate: parseTruncate,
    explain: parseExplain,
    load: parseLoad,
    copy: parseCopy,
    show: parseShow,
    desc: parseDescribe,
    describe: parseDescribe,
    help: (cursor) => ({ kind: 'help', topic: cursor.atStatementEnd ? undefined : parseHelpTopic(cursor) }),
    use: (cursor) => ({ kind: 'use', database: cursor.name().name }),
    set: parseSet,
    reset: (cursor) => ({ kind: 'reset', name: cursor.accept('all') ? undefined : parseSettingName(cursor) }),
    discard: (cursor) => {
      const what = cursor.expectOneOf('all', 'plans', 'sequences', 'temp', 'temporary');
      return { kind: 'discard', what: what === 'temporary' ? 'temp' : what };
    },
    prepare: parsePrepare,
    execute: parseExecute,
    deallocate: (cursor) => {
      cursor.accept('prepare');
      return { kind: 'deallocate', name: parseNameOrAll(cursor) };
    },
    declare: parseDeclare,
    fetch: (cursor) => parseFetch(cursor, 'fetch'),
    move: (cursor) => parseFetch(cursor, 'move'),
    close: (cursor) => ({ kind: 'close', name: parseNameOrAll(cursor) }),
    unlisten: (cursor) => {
      if (!cursor.accept('*')) cursor.name();
      return { kind: 'unlisten' };
    },
    kill: (cursor) => ({
      kind: 'kill',
      queryOnly: cursor.acceptOneOf('query', 'connection') === 'query',
      processId: cursor.wholeNumber(),
    }),
    backup: (cursor) => {
      cursor.expect('to', 'stdout');
      return { kind: 'backup' };
    },
    restore: (cursor) => {
      cursor.expect('from', 'stdin');
      return { kind: 'restore', replace: cursor.accept('replace') };
    },
    check: (cursor) => {
      cursor.expect('database');
      return { kind: 'check' };
    },
    checkpoint: () => ({ kind: 'maintain', action: 'checkpoint', tables: [] }),
    vacuum: (cursor) => parseMaintenance(cursor, 'vacuum'),
    analyze: (cursor) => parseMaintenance(cursor, 'analyze'),
  } satisfies Record<string, (cursor: TokenCursor) => Statement>),
);

export function parseStatement(cursor: TokenCursor): Statement {
  const { key } = cursor.token;
  if (PLANNABLE_STARTS.has(key)) return parsePlannable(cursor);
  const parse = STATEMENTS.get(key);
  if (parse !== undefined) {
    cursor.advance();
    return parse(cursor);
  }
  if (key === 'grant' || key === 'revoke') {
    throw cursor.unsupported(key.toUpperCase(), 'Use "alter user NAME permission read|write" or "… role admin|user".');
  }
  if (MISSING_STATEMENTS.has(key))
    throw cursor.unsupported(key === 'release' ? 'RELEASE SAVEPOINT' : key.toUpperCase());
  throw cursor.unexpected('Type "help" for the statements.');
}

function parseNameOrAll(cursor: TokenCursor): string | undefined {
  return cursor.accept('all') ? undefined : cursor.name().name;
}

function parseHelpTopic(cursor: TokenCursor): string {
  const words = [cursor.wordOrString()];
  while (!cursor.atStatementEnd) words.push(cursor.label());
  return words.join(' ').toLowerCase();
}

function parseDescribe(cursor: TokenCursor): Inquiry {
  cursor.accept('table');
  return { kind: 'describe', relation: cursor.qualifiedName() };
}

function parseShow(cursor: TokenCursor): Statement {
  if (cursor.accept('all')) return { kind: 'showSetting' };
  if (cursor.accept('databases')) return { kind: 'showDatabases' };
  if (cursor.accept('users')) return { kind: 'showUsers' };
  if (cursor.accept('processlist') || cursor.accept('full', 'processlist')) return { kind: 'showProcesses' };
  if (cursor.accept('create', 'table')) return { kind: 'showCreateTable', table: cursor.qualifiedName() };
  if (cursor.accept('tables')) {
    return { kind: 'showTables', database: cursor.acceptOneOf('from', 'in') && cursor.name().name };
  }
  if (cursor.acceptOneOf('indexes', 'index')) {
    return { kind: 'showIndexes', table: cursor.acceptOneOf('from', 'in', 'on') && cursor.qualifiedName() };
  }
  return { kind: 'showSetting', name: parseSettingName(cursor) };
}

function parseExplain(cursor: TokenCursor): Explain {
  let analyze = cursor.acceptOneOf('analyze', 'analyse') !== undefined;
  if (!analyze && cursor.at('(') && !PLANNABLE_STARTS.has(cursor.peek().key)) {
    cursor.parenthesizedList(() => {
      if (cursor.accept('format', 'text')) return;
      const option = cursor.acceptOneOf('analyze', 'analyse');
      if (option === undefined) throw cursor.unsupported(`the EXPLAIN option ${cursor.token.value.toUpperCase()}`);
      analyze = !['false', 'off'].includes(cursor.acceptOneOf('true', 'on', 'false', 'off') ?? 'true');
    });
  }
  cursor.refuse({ verbose: 'the EXPLAIN option VERBOSE', execute: 'EXPLAIN EXECUTE' });
  return { kind: 'explain', analyze, statement: parsePlannable(cursor) };
}

function parseMaintenance(cursor: TokenCursor, action: 'vacuum' | 'analyze'): Administration {
  const acceptOption = (): string | undefined => cursor.acceptOneOf('full', 'freeze', 'analyze');
  if (cursor.at('(')) {
    cursor.parenthesizedList(() => {
      if (!acceptOption()) throw cursor.unsupported(`the option ${cursor.token.value.toUpperCase()}`);
    });
  }
  while (acceptOption());
  cursor.refuse({ verbose: 'the option VERBOSE' });
  return { kind: 'maintain', action, tables: cursor.atStatementEnd ? [] : cursor.list(() => cursor.qualifiedName()) };
}
