import { canonicalTimeZone } from '../../types/datetime/time-zone.js';
import { notSupported, SqlError, SqlState } from '../../types/sql-error.js';
import { VERSION } from '../../version.js';
import { MAX_NAME_BYTES } from '../parser/limits.js';
import { MAX_KEY_COLUMNS } from '../statements/definitions/table-builder.js';
import type { HostSettings } from './session-host.js';

export interface SettingDefinition {
  /** In the letter case that PostgreSQL reports. */
  readonly name: string;
  readonly description: string;
  readonly initial: string | ((host: HostSettings) => string);
  /** Checks a value and gives the form to keep. A setting without it cannot be set. */
  readonly parse?: (value: string, name: string) => string;
  /** Whether the client is told of every change. */
  readonly isReported?: boolean;
}

const MAX_TIMEOUT_MS = 2 ** 31 - 1;
const UNITS_MS = { d: 86_400_000, h: 3_600_000, min: 60_000, s: 1000, ms: 1 };

export const MESSAGE_LEVELS = [
  'debug5',
  'debug4',
  'debug3',
  'debug2',
  'debug1',
  'debug',
  'log',
  'info',
  'notice',
  'warning',
  'error',
];

function invalid(name: string, value: string, hint: string): SqlError {
  return new SqlError(SqlState.invalidParameterValue, `invalid value for parameter "${name}": "${value}"`, { hint });
}

function onOrOff(value: string, name: string): string {
  if (/^(on|true|t|yes|y|1)$/i.test(value)) return 'on';
  if (/^(off|false|f|no|n|0)$/i.test(value)) return 'off';
  throw invalid(name, value, 'Use on or off.');
}

function oneOf(values: readonly string[]): SettingDefinition['parse'] {
  return (value, name) => {
    if (!values.includes(value.toLowerCase())) throw invalid(name, value, `Available values: ${values.join(', ')}.`);
    return value.toLowerCase();
  };
}

/** A setting of PostgreSQL's of which Jaguar has one value, in any of its spellings. */
function only(initial: string, spellings: RegExp): Pick<SettingDefinition, 'initial' | 'parse'> {
  const parse = (value: string, name: string): string => {
    if (!spellings.test(value)) throw notSupported(`${name} "${value}"`, { hint: `It is always ${initial}.` });
    return initial;
  };
  return { initial, parse };
}

export function durationMs(value: string): number {
  const [, amount, unit = 'ms'] = /^\s*(\d+(?:\.\d*)?)\s*(d|h|min|s|ms)?\s*$/.exec(value) ?? [];
  return Math.round(Number(amount) * UNITS_MS[unit as keyof typeof UNITS_MS]);
}

function formatDuration(ms: number): string {
  const [unit, size] = Object.entries(UNITS_MS).find(([, unitMs]) => ms % unitMs === 0) ?? ['ms', 1];
  return ms === 0 ? '0' : `${ms / size}${unit}`;
}

function duration(value: string, name: string): string {
  const ms = durationMs(value);
  if (ms <= MAX_TIMEOUT_MS) return formatDuration(ms);
  throw invalid(
    name,
    value,
    "Give milliseconds, or a time of up to 24 days such as '30s' or '5min'. Zero is no limit.",
  );
}

function isolation(value: string, name: string): string {
  if (value.toLowerCase() === 'serializable') {
    throw notSupported('serializable isolation', {
      hint: 'Transactions have snapshot isolation: use repeatable read.',
    });
  }
  oneOf(['repeatable read', 'read committed', 'read uncommitted'])?.(value, name);
  return 'repeatable read';
}

/** SQL_ASCII asks for no conversion, which is what psql does in the C locale. */
function encoding(value: string): string {
  if (/^(utf[-_]?8|unicode)$/i.test(value.replaceAll("'", ''))) return 'UTF8';
  if (/^sql_ascii$/i.test(value)) return 'SQL_ASCII';
  throw notSupported(`the client encoding "${value}"`, { hint: 'Use UTF8.' });
}

function floatDigits(value: string, name: string): string {
  if (/^-?\d{1,2}$/.test(value) && Number(value) >= -15 && Number(value) <= 3) return String(Number(value));
  throw invalid(name, value, 'Give a whole number from -15 to 3.');
}

function searchPath(value: string): string {
  if (/(^|,)\s*(public|"public")\s*(,|$)/.test(value)) return value.replace(/(?<!")\$user/, '"$$user"');
  throw notSupported('a search_path without "public"', { hint: 'Every table is in that schema.' });
}

const DEFINITIONS: readonly SettingDefinition[] = [
  {
    name: 'application_name',
    description: 'The name shown for this session in the process list.',
    initial: '',
    parse: (value) => value.replace(/\p{Cc}/gu, '?').slice(0, 63),
    isReported: true,
  },
  { name: 'bytea_output', description: 'How bytea is printed.', ...only('hex', /^hex$/i) },
  {
    name: 'client_encoding',
    description: "The client's character encoding.",
    initial: 'UTF8',
    parse: encoding,
    isReported: true,
  },
  {
    name: 'client_min_messages',
    description: 'The least severe message that the client is sent.',
    initial: 'notice',
    parse: oneOf(MESSAGE_LEVELS),
  },
  { name: 'database', description: 'The database in use. "use" changes it.', initial: '', isReported: true },
  {
    name: 'DateStyle',
    description: 'How dates are printed and read.',
    ...only('ISO, MDY', /^(iso|mdy|us|[, ])+$/i),
    isReported: true,
  },
  {
    name: 'default_transaction_isolation',
    description: 'Weaker levels get repeatable read.',
    initial: 'repeatable read',
    parse: isolation,
  },
  {
    name: 'default_transaction_read_only',
    description: 'Whether new transactions refuse to write.',
    initial: 'off',
    parse: onOrOff,
    isReported: true,
  },
  {
    name: 'extra_float_digits',
    description: 'Zero or less rounds floats as they are printed.',
    initial: '1',
    parse: floatDigits,
  },
  {
    name: 'hold_portals',
    description: 'Whether a named portal that is suspended outside a transaction block outlasts Sync.',
    initial: 'off',
    parse: onOrOff,
  },
  {
    name: 'idle_in_transaction_session_timeout',
    description: 'How long a transaction may wait for its client.',
    initial: (host) => formatDuration(host.idleTransactionTimeoutMs),
    parse: duration,
  },
  { name: 'in_hot_standby', description: 'Every server takes writes.', initial: 'off', isReported: true },
  { name: 'integer_datetimes', description: 'Timestamps count whole microseconds.', initial: 'on', isReported: true },
  {
    name: 'IntervalStyle',
    description: 'How intervals are printed.',
    ...only('postgres', /^postgres$/i),
    isReported: true,
  },
  { name: 'is_superuser', description: 'Whether the user is an admin.', initial: 'off', isReported: true },
  { name: 'lc_collate', description: 'Text is ordered by its bytes.', initial: 'C' },
  { name: 'lc_ctype', description: 'The locale of character classes.', initial: 'C' },
  { name: 'lock_timeout', description: 'Always met: statements take no locks.', initial: '0', parse: duration },
  { name: 'max_identifier_length', description: 'The most bytes in a name.', initial: String(MAX_NAME_BYTES) },
  { name: 'max_index_keys', description: 'The most columns in a key or an index.', initial: String(MAX_KEY_COLUMNS) },
  { name: 'password_encryption', description: 'How passwords are kept.', ...only('scram-sha-256', /^scram-sha-256$/i) },
  {
    name: 'search_path',
    description: 'It must include public, the only schema.',
    initial: '"$user", public',
    parse: searchPath,
  },
  { name: 'server_encoding', description: 'The encoding of all text.', initial: 'UTF8', isReported: true },
  {
    name: 'server_version',
    description: 'The version of PostgreSQL whose SQL Jaguar follows, and its own.',
    initial: `15.0 (Jaguar ${VERSION})`,
    isReported: true,
  },
  { name: 'server_version_num', description: 'That version of PostgreSQL as a number.', initial: '150000' },
  { name: 'session_authorization', description: 'The user.', initial: '', isReported: true },
  {
    name: 'stale_reads',
    description: 'In a cluster, whether to read without waiting for the latest commits.',
    initial: 'off',
    parse: onOrOff,
  },
  {
    name: 'standard_conforming_strings',
    description: "A backslash in '…' is an ordinary character.",
    ...only('on', /^(on|true)$/i),
    isReported: true,
  },
  {
    name: 'statement_timeout',
    description: 'How long a statement may run.',
    initial: (host) => formatDuration(host.statementTimeoutMs),
    parse: duration,
  },
  {
    name: 'synchronous_commit',
    description: 'Every commit is durable when it is acknowledged.',
    ...only('on', /^(on|true|off|false|local|remote_write|remote_apply)$/i),
  },
  {
    name: 'TimeZone',
    description: 'The zone in which timestamptz is printed and read.',
    initial: 'UTC',
    parse: canonicalTimeZone,
    isReported: true,
  },
  {
    name: 'transaction_isolation',
    description: 'Snapshot isolation, which PostgreSQL calls repeatable read.',
    initial: 'repeatable read',
    parse: isolation,
  },
  {
    name: 'transaction_read_only',
    description: 'Whether this transaction refuses to write.',
    initial: 'off',
    parse: onOrOff,
  },
];

/** The settings of PostgreSQL's that sessions commonly change, and that Jaguar has nothing like. */
export const MISSING_SETTING =
  /^((enable|jit|log|geqo|tcp|vacuum|max_parallel|lc)(_\w+)?|\w+_(mem|cost|buffers|tablespaces?|collapse_limit)|row_security|check_function_bodies|xmloption|escape_string_warning|backslash_quote|default_table_access_method|session_replication_role|plan_cache_mode|effective_cache_size|deadlock_timeout|(idle_session|transaction)_timeout)$/;

/** By their names in lower case. */
export const SETTING_DEFINITIONS: ReadonlyMap<string, SettingDefinition> = new Map(
  DEFINITIONS.map((definition) => [definition.name.toLowerCase(), definition]),
);
