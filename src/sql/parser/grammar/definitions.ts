// `create`, `alter` and `drop`, each read from after that word.

import type { SqlError } from '../../../types/sql-error.js';
import type { Definition, UserOptions } from '../ast.js';
import { wordSet } from '../keywords.js';
import type { TokenCursor } from '../token-cursor.js';
import { acceptIfNotExists, parseAlterTable, parseCreateIndex, parseCreateTable } from './tables.js';

/** The first words of PostgreSQL's kinds of object. */
const OBJECT_WORDS = wordSet(`
  access aggregate cast collation constraint conversion database default domain event extension foreign function group
  index language large materialized operator owned policy procedure publication recursive routine rule schema sequence
  server statistics subscription system tablespace text transform trigger type view`);

const MISSING_TABLE_KINDS = {
  temp: 'a temporary table',
  temporary: 'a temporary table',
  local: 'a temporary table',
  global: 'a temporary table',
  unlogged: 'an unlogged table',
};

const MISSING_USER_OPTIONS = wordSet(`
  createdb createrole noinherit nologin replication bypassrls connection valid in admin user sysid rename set reset`);
/** What every user is, in PostgreSQL's words. */
const STANDING_USER_OPTIONS = wordSet('login inherit nocreatedb nocreaterole noreplication nobypassrls');

export function parseCreate(cursor: TokenCursor): Definition {
  if (cursor.accept('table')) return parseCreateTable(cursor);
  if (cursor.accept('index')) return parseCreateIndex(cursor, false);
  if (cursor.accept('unique', 'index')) return parseCreateIndex(cursor, true);
  if (cursor.accept('database')) return parseCreateDatabase(cursor);
  if (cursor.acceptOneOf('user', 'role')) {
    const ifNotExists = acceptIfNotExists(cursor);
    return { kind: 'createUser', ifNotExists, name: cursor.name().name, options: parseUserOptions(cursor) };
  }
  cursor.accept('or', 'replace');
  cursor.refuse(MISSING_TABLE_KINDS);
  throw refusal(cursor, 'CREATE');
}

export function parseAlter(cursor: TokenCursor): Definition {
  if (cursor.accept('table')) return parseAlterTable(cursor);
  if (!cursor.acceptOneOf('user', 'role')) throw refusal(cursor, 'ALTER');
  const name = cursor.acceptOneOf('current_user', 'session_user', 'current_role') ? undefined : cursor.name().name;
  if (cursor.atStatementEnd) throw cursor.unexpected('Expected password, role or permission.');
  return { kind: 'alterUser', name, options: parseUserOptions(cursor) };
}

export function parseDrop(cursor: TokenCursor): Definition {
  const object = cursor.acceptOneOf('table', 'index', 'database', 'user', 'role');
  if (object === undefined) throw refusal(cursor, 'DROP');
  if (object === 'index') cursor.accept('concurrently');
  const ifExists = cursor.accept('if', 'exists');
  if (object === 'user' || object === 'role') {
    return { kind: 'dropUser', ifExists, names: cursor.list(() => cursor.name().name) };
  }
  if (object === 'database') {
    const { name } = cursor.name();
    // Other sessions never hold a drop up.
    if (cursor.accept('with') || cursor.at('(')) cursor.expect('(', 'force', ')');
    return { kind: 'dropDatabase', ifExists, name };
  }
  const names = cursor.list(() => cursor.qualifiedName());
  // Nothing but its own indexes can depend on a table, so these two mean the same.
  cursor.acceptOneOf('cascade', 'restrict');
  return { kind: object === 'table' ? 'dropTable' : 'dropIndex', ifExists, names };
}

export function parseTruncate(cursor: TokenCursor): Definition {
  cursor.accept('table');
  cursor.accept('only');
  const names = cursor.list(() => cursor.qualifiedName());
  if (cursor.acceptOneOf('restart', 'continue')) cursor.expect('identity');
  cursor.acceptOneOf('cascade', 'restrict');
  return { kind: 'truncate', names };
}

function refusal(cursor: TokenCursor, verb: string): SqlError {
  const { key } = cursor.token;
  if (!OBJECT_WORDS.has(key)) return cursor.unexpected('Expected table, index, database or user.');
  return cursor.unsupported(`${verb} ${key === 'materialized' ? 'MATERIALIZED VIEW' : key.toUpperCase()}`);
}

/** Accepts the options that ask for what every database is. */
function parseCreateDatabase(cursor: TokenCursor): Definition {
  const ifNotExists = acceptIfNotExists(cursor);
  const { name } = cursor.name();
  cursor.accept('with');
  while (!cursor.atStatementEnd) {
    const option = cursor.label();
    cursor.accept('=');
    if (
      !/^(encoding utf-?8|template template[01]|(locale|lc_collate|lc_ctype) (c|posix))$/i.test(
        `${option} ${cursor.token.value}`,
      )
    ) {
      throw cursor.unsupported(
        `this value of the database option "${option}"`,
        'Every database is UTF-8 with the C locale.',
      );
    }
    cursor.advance();
  }
  return { kind: 'createDatabase', name, ifNotExists };
}

function parseUserOptions(cursor: TokenCursor): UserOptions {
  let options: UserOptions = {};
  cursor.accept('with');
  while (!cursor.atStatementEnd) {
    const { position } = cursor;
    const option = parseUserOption(cursor);
    if (Object.keys(option).some((key) => key in options))
      throw cursor.invalid('conflicting or redundant options', position);
    options = { ...options, ...option };
  }
  return options;
}

function parseUserOption(cursor: TokenCursor): UserOptions {
  const { key } = cursor.token;
  if (MISSING_USER_OPTIONS.has(key)) throw cursor.unsupported(`the user option ${key.toUpperCase()}`);
  if (STANDING_USER_OPTIONS.has(key)) {
    cursor.advance();
    return {};
  }
  if (cursor.accept('superuser')) return { role: 'admin' };
  if (cursor.accept('nosuperuser')) return { role: 'user' };
  cursor.accept('encrypted');
  switch (cursor.expectOneOf('password', 'role', 'permission')) {
    case 'role':
      return { role: cursor.expectOneOf('admin', 'user') };
    case 'permission':
      return { permission: cursor.expectOneOf('read', 'write') };
    case 'password':
      cursor.refuse({ null: 'a user with no password' });
      // The usual error would repeat the token, which may be the password without its quotes.
      if (cursor.token.kind !== 'string')
        throw cursor.invalid('syntax error: a password goes in single quotes', cursor.position);
      return { password: cursor.string() };
  }
}
