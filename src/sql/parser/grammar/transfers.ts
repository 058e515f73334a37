// `load` and `COPY`, each read from after that word.

import type { CopyOption } from '../../loading/copy-options.js';
import type { LoadOptions } from '../../loading/load-options.js';
import type { Copy, Load } from '../ast.js';
import type { TokenCursor } from '../token-cursor.js';
import { parseQuery } from './queries.js';

/** A path that is not in single quotes is no token: it is in double quotes, or runs to the next space. */
const UNQUOTED_PATH = /\s*(?:["“”]([^"“”]*)["“”]|(?!e')([^\s'‘’;][^\s;]*))/iy;

export function parseLoad(cursor: TokenCursor): Load {
  const path = cursor.accept('stdin') ? undefined : parsePath(cursor);
  cursor.expect('into');
  cursor.accept('table');
  const table = cursor.qualifiedName();
  let options: LoadOptions = {};
  cursor.accept('with');
  while (!cursor.atStatementEnd) {
    const { position } = cursor;
    const option = parseLoadOption(cursor);
    if (Object.keys(option)[0] in options) throw cursor.invalid('conflicting or redundant options', position);
    options = { ...options, ...option };
    cursor.accept(',');
  }
  return { kind: 'load', path, table, options };
}

function parsePath(cursor: TokenCursor): string {
  if (!cursor.at('file')) throw cursor.unexpected('Write: load file PATH into TABLE.');
  UNQUOTED_PATH.lastIndex = cursor.token.end;
  const match = UNQUOTED_PATH.exec(cursor.text);
  if (match === null) {
    cursor.advance();
    return cursor.string();
  }
  cursor.resumeAt(UNQUOTED_PATH.lastIndex);
  return match[1] ?? match[2];
}

function parseLoadOption(cursor: TokenCursor): LoadOptions {
  switch (
    cursor.expectOneOf('format', 'strict', 'on', 'encoding', 'separator', 'quote', 'date', 'decimal', 'null', 'skip')
  ) {
    case 'format': {
      const format = cursor.token.value.toUpperCase();
      if (format !== 'H' && format !== 'V') throw cursor.unexpected('The formats are H and V.');
      cursor.advance();
      return { format };
    }
    case 'strict':
      return { strict: true };
    case 'on':
      return cursor.expectOneOf('duplicate', 'error') === 'error'
        ? { onError: cursor.expectOneOf('stop', 'skip') }
        : { onDuplicate: cursor.expectOneOf('error', 'skip', 'replace') };
    case 'encoding':
      return { encoding: parseEncoding(cursor) };
    case 'separator':
      return { separator: cursor.wordOrString() };
    case 'quote':
      return { quote: cursor.wordOrString() };
    case 'date':
      cursor.expect('order');
      return { dateOrder: cursor.wordOrString() };
    case 'decimal':
      return { decimal: cursor.wordOrString() };
    case 'null':
      return { null: cursor.string() };
    case 'skip': {
      const skipLines = cursor.wholeNumber();
      cursor.acceptOneOf('lines', 'line');
      return { skipLines };
    }
  }
}

/** Names such as utf-16le have hyphens, and people leave them unquoted. */
function parseEncoding(cursor: TokenCursor): string {
  if (cursor.token.kind !== 'word') return cursor.wordOrString();
  const pattern = /[\w-]+/y;
  pattern.lastIndex = cursor.token.start;
  const name = pattern.exec(cursor.text)?.[0];
  if (name === undefined) return cursor.label();
  cursor.resumeAt(pattern.lastIndex);
  return name;
}

export function parseCopy(cursor: TokenCursor): Copy {
  const options: CopyOption[] = cursor.accept('binary') ? [{ name: 'format', value: 'binary' }] : [];
  const subject: Copy['subject'] = cursor.at('(')
    ? cursor.parenthesized(parseCopiedQuery)
    : { kind: 'table', table: cursor.qualifiedName(), columns: cursor.optionalNames() };
  const direction = subject.kind === 'query' ? cursor.expectOneOf('to') : cursor.expectOneOf('from', 'to');
  cursor.refuse({ program: 'COPY with PROGRAM' });
  const path = cursor.acceptOneOf('stdin', 'stdout') ? undefined : cursor.string();
  if (cursor.accept('using', 'delimiters') || cursor.accept('delimiters')) {
    options.push({ name: 'delimiter', value: cursor.string() });
  }
  cursor.accept('with');
  if (cursor.at('(')) for (const option of cursor.parenthesizedList(parseCopyOption)) options.push(option);
  else while (!cursor.atStatementEnd && !cursor.at('where')) options.push(parseOldCopyOption(cursor));
  cursor.refuse({ where: 'COPY … WHERE' });
  return { kind: 'copy', direction, subject, path, options };
}

function parseCopiedQuery(cursor: TokenCursor): Copy['subject'] {
  cursor.refuse({ insert: 'COPY of an INSERT', update: 'COPY of an UPDATE', delete: 'COPY of a DELETE' });
  return parseQuery(cursor);
}

function parseCopyOption(cursor: TokenCursor): CopyOption {
  const name = cursor.label();
  if (cursor.at(',') || cursor.at(')')) return { name, value: null };
  if (cursor.at('(')) return { name, value: cursor.parenthesizedList(() => cursor.wordOrString()) };
  return {
    name,
    value: cursor.at('*') || cursor.token.kind === 'number' ? cursor.advance().value : cursor.wordOrString(),
  };
}

function parseOldCopyOption(cursor: TokenCursor): CopyOption {
  const name = cursor.expectOneOf(
    'csv',
    'binary',
    'header',
    'freeze',
    'delimiter',
    'null',
    'quote',
    'escape',
    'encoding',
    'force',
  );
  if (name === 'csv' || name === 'binary') return { name: 'format', value: name };
  if (name === 'header' || name === 'freeze') return { name, value: null };
  if (name !== 'force') {
    cursor.accept('as');
    return { name, value: cursor.string() };
  }
  const forced = cursor.accept('not', 'null') ? 'not_null' : cursor.expectOneOf('quote', 'null');
  return { name: `force_${forced}`, value: cursor.accept('*') ? '*' : cursor.list(() => cursor.name().name) };
}
