import { relative, resolve } from 'node:path';
import { ConfigError, keyOf, LINE_BREAK, readConfigText, unquote } from './config-lines.js';
import type { Home } from './home.js';
import {
  conflictsIn,
  PATH_SETTINGS,
  SETTING_NAMES,
  type SettingName,
  type Settings,
  settingsSchema,
} from './schema.js';

const MAX_QUOTED_LENGTH = 60;

type SettingValues = { readonly [Name in SettingName]?: string | number | boolean | readonly string[] };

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

  // Every key is present, so that a thread can list the settings without loading the schema.
  const settings = { ...Object.fromEntries(SETTING_NAMES.map((name) => [name, undefined])), ...parsed.data };
  for (const name of PATH_SETTINGS) {
    const path = settings[name];
    if (path !== undefined) settings[name] = resolve(home.root, path);
  }
  const conflicts = conflictsIn(settings);
  // Temporary files are deleted at every start.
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

/** What the text assigns, with no check of the values. Throws for a line that is not a known key's. */
export function assignedSettings(text: string, file: string): Partial<Record<SettingName, string>> {
  const { assignments, problems } = readAssignments(text);
  if (problems.length > 0) throw new ConfigError(file, problems);
  return Object.fromEntries([...assignments].flatMap(([name, { value }]) => (value === '' ? [] : [[name, value]])));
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
    else if (value.includes('\ufffd'))
      result.problems.push(`line ${line}: the value of ${name} is not UTF-8; save the file as UTF-8`);
    else result.assignments.set(name, { value, line });
  }
  return result;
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
