// jaguar.conf holds `KEY=value` lines and `#` comments. Keys match in any letter case, the last line
// for a key wins, and an empty value means the default. Quotes protect a value's spaces and `#`.

import { readFileSync, statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type { Home } from './home.js';
import {
  conflictsIn,
  PATH_SETTINGS,
  SETTING_NAMES,
  type SettingName,
  type Settings,
  settingsSchema,
} from './schema.js';

const MAX_FILE_BYTES = 1 << 20;
const MAX_PROBLEMS_SHOWN = 10;
const MAX_QUOTED_LENGTH = 60;
const LINE_BREAK = /\r\n|\r|\n/;
const CLOSING_QUOTES: Readonly<Record<string, string>> = { '"': '"', "'": "'", '“': '”', '‘': '’' };

export type SettingValues = { readonly [Name in SettingName]?: string | number | boolean | readonly string[] };

export class ConfigError extends Error {
  override readonly name = 'ConfigError';

  constructor(file: string, problems: readonly string[]) {
    const shown = problems.slice(0, MAX_PROBLEMS_SHOWN);
    if (problems.length > shown.length) shown.push(`and ${problems.length - shown.length} more`);
    super(shown.length === 1 ? `${file}: ${shown[0]}` : `${file} has errors:\n  ${shown.join('\n  ')}`);
  }
}

/** The settings of a home, with absolute paths. A home with no `jaguar.conf` has the defaults. */
export function readSettings(home: Home): Settings {
  return parseSettings(readConfigText(home.configFile), home);
}

/** Throws a `ConfigError` that lists every bad line. */
export function parseSettings(text: string, home: Home): Settings {
  const { assignments, problems } = readAssignments(text);
  const given = [...assignments].filter(([, { value }]) => value !== '');
  const parsed = settingsSchema.safeParse(Object.fromEntries(given.map(([name, { value }]) => [name, value])));
  for (const [name, { value, line }] of given) {
    const issue = parsed.error?.issues.find(({ path }) => path[0] === name);
    if (issue !== undefined) problems.push(`line ${line}: ${name} ${issue.message}, not ${quoted(value)}`);
  }
  if (!parsed.success || problems.length > 0) throw new ConfigError(home.configFile, problems);

  const settings = parsed.data;
  for (const name of PATH_SETTINGS) {
    const path = settings[name];
    if (path !== undefined) settings[name] = resolve(home.root, path);
  }
  const conflicts = conflictsIn(settings);
  // The scratch directory is emptied at every start.
  if (
    [home.confDirectory, home.logDirectory, settings.DATA_DIRECTORY].some((kept) =>
      holds(settings.SCRATCH_DIRECTORY, kept),
    )
  ) {
    conflicts.push('SCRATCH_DIRECTORY must not hold the data, conf or log directory');
  }
  if (conflicts.length > 0) throw new ConfigError(home.configFile, conflicts);
  return settings;
}

/**
 * `text` with the given settings changed in place and all else kept, comments included. A setting
 * that it lacks is added at the end, and one given as undefined is removed.
 */
export function withSettings(text: string, values: SettingValues): string {
  let lines = text === '' ? [] : text.replace(/[\r\n]+$/, '').split(LINE_BREAK);
  for (const name of SETTING_NAMES.filter((candidate) => candidate in values)) {
    const value = values[name];
    const assigns = (line: string): boolean => keyOf(line) === name;
    const first = lines.findIndex(assigns);
    const example = lines.findIndex((line) => line.startsWith('#') && assigns(line.slice(1)));
    const at = first >= 0 ? first : example >= 0 ? example + 1 : lines.length;
    lines = lines.filter((line) => !assigns(line));
    if (value !== undefined) lines.splice(at, 0, `${name}=${formatValue(name, value)}`);
  }
  return lines.map((line) => `${line}\n`).join('');
}

/** The text of a configuration file, or nothing if there is none. */
export function readConfigText(file: string): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats === undefined) return '';
  if (!stats.isFile()) throw new ConfigError(file, ['it is not a file']);
  if (stats.size > MAX_FILE_BYTES) throw new ConfigError(file, ['it is over 1 MB, too large to be a configuration']);
  const bytes = readFileSync(file);
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

interface Assignments {
  readonly assignments: Map<SettingName, { readonly value: string; readonly line: number }>;
  readonly problems: string[];
}

function readAssignments(text: string): Assignments {
  const result: Assignments = { assignments: new Map(), problems: [] };
  for (const [index, untrimmed] of text.split(LINE_BREAK).entries()) {
    const content = untrimmed.trim();
    if (content === '' || content.startsWith('#')) continue;
    const line = index + 1;
    const key = keyOf(content);
    const name = SETTING_NAMES.find((candidate) => candidate === key);
    const value = unquote(content.slice(content.indexOf('=') + 1));
    if (key === undefined) result.problems.push(`line ${line}: expected KEY=value, found ${quoted(content)}`);
    else if (name === undefined)
      result.problems.push(`line ${line}: there is no setting ${quoted(key)}${suggestionFor(key)}`);
    else if (value === undefined)
      result.problems.push(`line ${line}: the quotes around the value of ${name} do not match`);
    else result.assignments.set(name, { value, line });
  }
  return result;
}

function keyOf(line: string): string | undefined {
  const equals = line.indexOf('=');
  return equals < 0 ? undefined : line.slice(0, equals).trim().toUpperCase();
}

/** The value without its quotes and trailing comment, or undefined if the quotes are wrong. */
function unquote(rest: string): string | undefined {
  const trimmed = rest.trim();
  const closing = CLOSING_QUOTES[trimmed.charAt(0)];
  if (closing === undefined) {
    const comment = rest.search(/\s#/);
    return (comment < 0 ? rest : rest.slice(0, comment)).trim();
  }
  const end = trimmed.indexOf(closing, 1);
  return end > 0 && /^\s*(#|$)/.test(trimmed.slice(end + 1)) ? trimmed.slice(1, end) : undefined;
}

function formatValue(name: SettingName, value: NonNullable<SettingValues[SettingName]>): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  const text = String(value);
  const spelling = [text, `"${text}"`, `'${text}'`].find((candidate) => unquote(candidate) === text);
  if (spelling === undefined || LINE_BREAK.test(text)) {
    throw new Error(`${name} cannot be written to jaguar.conf as ${quoted(text)}`);
  }
  return spelling;
}

/** Suggests the setting that shares the most letter pairs with a mistyped key, if it shares enough. */
function suggestionFor(key: string): string {
  const pairsOf = (word: string): string[] => Array.from(` ${word}`, (_, i) => ` ${word} `.slice(i, i + 2));
  const typed = new Set(pairsOf(key.slice(0, MAX_QUOTED_LENGTH)));
  const likeness = (name: string): number =>
    pairsOf(name).filter((pair) => typed.has(pair)).length / Math.max(name.length + 1, typed.size);
  const best = SETTING_NAMES.reduce((a, b) => (likeness(b) > likeness(a) ? b : a));
  return likeness(best) >= 0.4 ? `; did you mean ${best}?` : '';
}

function holds(directory: string, path: string): boolean {
  return !/^\.\.(\/|$)/.test(relative(directory, path));
}

function quoted(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text);
}
