import { replaceMatches } from '../../types/replace-matches.js';
import { RESERVED_WORDS } from './keywords.js';

/** A name as it must be written in SQL, quoted only if it has to be. */
export function quoteIdentifier(name: string): string {
  return /^[a-z_][a-z0-9_]*$/.test(name) && !RESERVED_WORDS.has(name)
    ? name
    : `"${replaceMatches(name, /"/g, () => '""')}"`;
}

export function quoteLiteral(text: string): string {
  return `'${replaceMatches(text, /'/g, () => "''")}'`;
}
