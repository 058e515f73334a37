// jaguar.conf holds `KEY=value` lines and `#` comments. Keys match in any letter case, the last line
// for a key wins, and an empty value means the default. Quotes protect a value's spaces and `#`.
//
// Nothing here needs the schema, which takes longer to load than a small client command takes to run.

import { readFileSync, statSync } from 'node:fs';
import { decodeSavedText } from '../../license/saved-text.js';

const MAX_FILE_BYTES = 1 << 20;
const MAX_PROBLEMS_SHOWN = 10;
export const LINE_BREAK = /\r\n|\r|\n/;
const CLOSING_QUOTES: Readonly<Record<string, string>> = { '"': '"', "'": "'", '“': '”', '‘': '’' };

export class ConfigError extends Error {
  override readonly name = 'ConfigError';

  constructor(file: string, problems: readonly string[]) {
    const shown = problems.slice(0, MAX_PROBLEMS_SHOWN);
    if (problems.length > shown.length) shown.push(`and ${problems.length - shown.length} more`);
    super(shown.length === 1 ? `${file}: ${shown[0]}` : `${file} has errors:\n  ${shown.join('\n  ')}`);
  }
}

/** The text of a configuration file, or nothing if there is none. */
export function readConfigText(file: string): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats === undefined) return '';
  if (!stats.isFile()) throw new ConfigError(file, ['it is not a file']);
  if (stats.size > MAX_FILE_BYTES) throw new ConfigError(file, ['it is over 1 MB, too large to be a configuration']);
  return decodeSavedText(readFileSync(file));
}

/** The values of a file by upper-case key, whatever the keys. Empty values and bad lines are left out. */
export function readValues(file: string): Map<string, string> {
  const values = new Map<string, string>();
  for (const line of readConfigText(file).split(LINE_BREAK)) {
    const key = keyOf(line);
    if (key === undefined || key.startsWith('#')) continue;
    const value = unquote(line.slice(line.indexOf('=') + 1));
    if (value) values.set(key, value);
    else values.delete(key);
  }
  return values;
}

export function keyOf(line: string): string | undefined {
  const equals = line.indexOf('=');
  return equals < 0 ? undefined : line.slice(0, equals).trim().toUpperCase();
}

/** The value without its quotes and trailing comment, or undefined if the quotes are wrong. */
export function unquote(rest: string): string | undefined {
  const trimmed = rest.trim();
  const closing = CLOSING_QUOTES[trimmed.charAt(0)];
  if (closing === undefined) {
    const comment = rest.search(/\s#/);
    return (comment < 0 ? rest : rest.slice(0, comment)).trim();
  }
  const end = trimmed.indexOf(closing, 1);
  return end > 0 && /^\s*(#|$)/.test(trimmed.slice(end + 1)) ? trimmed.slice(1, end) : undefined;
}

/** The host by which a program on the server's own machine reaches it. */
export function localHostOf({ LISTEN_ADDRESS }: { readonly LISTEN_ADDRESS: string }): string {
  if (LISTEN_ADDRESS === '0.0.0.0') return '127.0.0.1';
  return LISTEN_ADDRESS === '::' ? '::1' : LISTEN_ADDRESS;
}
