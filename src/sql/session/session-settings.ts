import type { FormatSettings } from '../../types/format-settings.js';
import { notSupported, SqlError, SqlState } from '../../types/sql-error.js';
import type { SettingInfo } from '../expressions/context.js';
import type { SessionClient } from './session-client.js';
import type { HostSettings, SessionHost } from './session-host.js';
import {
  durationMs,
  MESSAGE_LEVELS,
  MISSING_SETTING,
  SETTING_DEFINITIONS,
  type SettingDefinition,
} from './setting-definitions.js';

const MAX_VALUES = 256;
const MAX_VALUE_LENGTH = 4096;

/** The settings that every statement reads, in the form in which it needs them. */
export interface ActiveSettings {
  readonly format: FormatSettings;
  readonly statementTimeoutMs: number;
  readonly idleTransactionTimeoutMs: number;
  readonly staleReads: boolean;
  readonly holdsPortals: boolean;
  readonly isReadOnly: boolean;
  readonly sendsNotices: boolean;
  readonly sendsWarnings: boolean;
}

type Values = ReadonlyMap<string, string>;

/** A session's settings, by their names in lower case. As in PostgreSQL, a rollback undoes `set`. */
export class SessionSettings {
  /** What `reset` goes back to, where that is not the setting's initial value. */
  private readonly base = new Map<string, string>();
  private committed: Values = new Map();
  private afterCommit = this.committed;
  /** With `set local` too. */
  private current = this.committed;
  private readonly reported = new Map<string, string>();
  private cached: { readonly host: HostSettings; readonly active: ActiveSettings } | undefined;

  constructor(
    private readonly host: SessionHost,
    private readonly client: SessionClient,
    startup: Values,
  ) {
    for (const [name, value] of startup) this.base.set(name.toLowerCase(), this.checked(name.toLowerCase(), value));
  }

  get active(): ActiveSettings {
    const host = this.host.settings;
    if (this.cached?.host !== host) this.cached = { host, active: this.activate() };
    return this.cached.active;
  }

  /** Only an admin may see the server's configuration. */
  get(name: string, isAdmin = false): string {
    const value = this.current.get(name) ?? this.base.get(name);
    if (value !== undefined) return value;
    if (name === 'transaction_read_only') return this.get('default_transaction_read_only');
    const definition = SETTING_DEFINITIONS.get(name);
    if (definition !== undefined) return this.initialOf(definition);
    const configured = this.configured(name);
    if (configured === undefined) throw unrecognized(name);
    if (isAdmin) return configured;
    throw new SqlError(SqlState.insufficientPrivilege, `permission denied: only an admin may see "${name}"`);
  }

  list(isAdmin: boolean): SettingInfo[] {
    const infos = [...SETTING_DEFINITIONS].map(([key, definition]): SettingInfo => {
      const { name, description } = definition;
      const value = this.get(key);
      if (definition.parse === undefined) return { name, value, description, context: 'internal', initial: value };
      return { name, value, description, context: 'user', initial: this.initialOf(definition) };
    });
    for (const name of new Set([...this.base.keys(), ...this.current.keys()])) {
      if (SETTING_DEFINITIONS.has(name)) continue;
      infos.push({ name, value: this.get(name), description: 'Set by this session.', context: 'user', initial: null });
    }
    for (const [configured, value] of isAdmin ? this.host.settings.configuration : []) {
      const name = configured.toLowerCase();
      if (SETTING_DEFINITIONS.has(name)) continue;
      infos.push({ name, value, description: 'Set in jaguar.conf.', context: 'sighup', initial: value });
    }
    return infos;
  }

  /** Without a value, it resets. */
  set(name: string, value: string | undefined, isLocal: boolean): void {
    if (value === undefined) this.checkSettable(name);
    const checked = value === undefined ? undefined : this.checked(name, value);
    this.current = withValue(this.current, name, checked);
    if (!isLocal && name !== 'transaction_read_only') this.afterCommit = withValue(this.afterCommit, name, checked);
    this.changed();
  }

  resetAll(): void {
    this.afterCommit = new Map();
    this.current = withValue(this.afterCommit, 'transaction_read_only', this.current.get('transaction_read_only'));
    this.changed();
  }

  /** Sets the values that only the session itself can change. */
  describeSession(values: Readonly<Record<string, string>>): void {
    for (const [name, value] of Object.entries(values)) this.base.set(name, value);
    this.changed();
  }

  endTransaction(isCommitted: boolean): void {
    if (this.current === this.committed) return;
    if (isCommitted) this.committed = this.afterCommit;
    this.afterCommit = this.committed;
    this.current = this.committed;
    this.changed();
  }

  private initialOf({ initial }: SettingDefinition): string {
    return typeof initial === 'string' ? initial : initial(this.host.settings);
  }

  private configured(name: string): string | undefined {
    return this.host.settings.configuration.get(name.toUpperCase());
  }

  private checkSettable(name: string): void {
    const definition = SETTING_DEFINITIONS.get(name);
    // A name with a dot is the application's own.
    if (definition === undefined ? name.includes('.') : definition.parse !== undefined) return;
    if (definition === undefined && this.configured(name) === undefined) throw unrecognized(name);
    const hint = definition === undefined ? 'Change it in jaguar.conf, and send the server SIGHUP.' : undefined;
    throw new SqlError(SqlState.cantChangeRuntimeParameter, `parameter "${name}" cannot be changed`, { hint });
  }

  private checked(name: string, value: string): string {
    this.checkSettable(name);
    const isOneTooMany = !this.current.has(name) && this.current.size + this.base.size >= MAX_VALUES;
    if (isOneTooMany || name.length + value.length > MAX_VALUE_LENGTH) {
      const message = `a session can hold at most ${MAX_VALUES} settings of ${MAX_VALUE_LENGTH} characters`;
      throw new SqlError(SqlState.programLimitExceeded, message);
    }
    const definition = SETTING_DEFINITIONS.get(name);
    return definition?.parse?.(value, definition.name) ?? value;
  }

  private changed(): void {
    this.cached = undefined;
    for (const [key, { name, isReported }] of SETTING_DEFINITIONS) {
      if (!isReported || this.reported.get(key) === this.get(key)) continue;
      this.reported.set(key, this.get(key));
      this.client.parameterStatus(name, this.get(key));
    }
  }

  private activate(): ActiveSettings {
    const level = MESSAGE_LEVELS.indexOf(this.get('client_min_messages'));
    return {
      format: { timeZone: this.get('timezone'), extraFloatDigits: Number(this.get('extra_float_digits')) },
      statementTimeoutMs: durationMs(this.get('statement_timeout')),
      idleTransactionTimeoutMs: durationMs(this.get('idle_in_transaction_session_timeout')),
      staleReads: this.get('stale_reads') === 'on',
      holdsPortals: this.get('hold_portals') === 'on',
      isReadOnly: this.get('transaction_read_only') === 'on',
      sendsNotices: level <= MESSAGE_LEVELS.indexOf('notice'),
      sendsWarnings: level <= MESSAGE_LEVELS.indexOf('warning'),
    };
  }
}

function withValue(values: Values, name: string, value: string | undefined): Values {
  const changed = new Map(values);
  if (value === undefined) changed.delete(name);
  else changed.set(name, value);
  return changed;
}

function unrecognized(name: string): SqlError {
  if (MISSING_SETTING.test(name)) return notSupported(`the setting "${name}"`);
  return new SqlError(SqlState.undefinedObject, `unrecognized configuration parameter "${name}"`, {
    hint: 'List the settings with "show all".',
  });
}
