// The text forms of arrays, `{a,"b c",NULL}`, and of records, `(a,"b c",)`.

import { isSpace, quoted, trimSpaces } from './input-errors.js';
import { poll } from './interrupts.js';
import { replaceMatches } from './replace-matches.js';
import { notSupported, SqlError, SqlState } from './sql-error.js';

const MAX_ARRAY_ITEMS = 1_000_000;
const PLAIN_ITEM = /^(?!null$)[\w.+-]+$/i;
const ESCAPED = /\\./gs;

export function formatArray(items: readonly (string | null)[]): string {
  const shown = items.map((item) => {
    if (item === null) return 'NULL';
    return /^(null)?$|[{},"\\ \t-\r]/i.test(item) ? `"${replaceMatches(item, /["\\]/g, (mark) => `\\${mark}`)}"` : item;
  });
  return `{${shown.join(',')}}`;
}

export function formatRecord(items: readonly (string | null)[]): string {
  const shown = items.map((item) => {
    if (item === null) return '';
    return /^$|[(),"\\ \t-\r]/.test(item) ? `"${replaceMatches(item, /["\\]/g, (mark) => mark + mark)}"` : item;
  });
  return `(${shown.join(',')})`;
}

export function checkArrayLength(length: number): void {
  if (length <= MAX_ARRAY_ITEMS) return;
  throw new SqlError(SqlState.programLimitExceeded, `an array cannot have more than ${MAX_ARRAY_ITEMS} items`);
}

export function multidimensionalArray(): SqlError {
  return notSupported('an array of more than one dimension');
}

export function splitArray(text: string): (string | null)[] {
  const malformed = (): SqlError =>
    new SqlError(SqlState.invalidTextRepresentation, `malformed array literal: ${quoted(text)}`);
  const trimmed = trimSpaces(text);
  if (trimmed.startsWith('[')) throw notSupported('an array with explicit bounds');
  if (!trimmed.startsWith('{') || !trimmed.endsWith('}')) throw malformed();
  const body = trimmed.slice(1, -1);
  if (trimSpaces(body) === '') return [];
  if (trimSpaces(body).startsWith('{')) throw multidimensionalArray();

  const items: (string | null)[] = [];
  for (let start = 0; start <= body.length; ) {
    const end = itemEnd(body, start);
    const written = body.slice(start, end);
    start = end + 1;
    checkArrayLength(items.length + 1);
    if (PLAIN_ITEM.test(written)) {
      items.push(written);
      continue;
    }
    const item = trimItem(written);
    const isQuoted = item.startsWith('"');
    const bare = replaceMatches(item, ESCAPED, () => '_');
    if (!(isQuoted ? /^"[^"\\]*"$/ : /^[^"{}\\]+$/).test(bare)) throw malformed();
    items.push(
      /^null$/i.test(item) ? null : replaceMatches(isQuoted ? item.slice(1, -1) : item, ESCAPED, (pair) => pair[1]),
    );
  }
  return items;
}

/** The position of the first comma that is neither quoted nor escaped. */
function itemEnd(body: string, start: number): number {
  let inQuotes = false;
  for (let at = start; at < body.length; at++) {
    poll();
    if (body[at] === '\\') at++;
    else if (body[at] === '"') inQuotes = !inQuotes;
    else if (body[at] === ',' && !inQuotes) return at;
  }
  return body.length;
}

/** An escaped space at the end is part of the item. */
function trimItem(item: string): string {
  const trimmed = trimSpaces(item);
  const endsInEscape =
    replaceMatches(trimmed, ESCAPED, () => '').endsWith('\\') && isSpace(item.charCodeAt(item.length - 1));
  return endsInEscape ? trimmed + item[item.lastIndexOf('\\') + 1] : trimmed;
}
