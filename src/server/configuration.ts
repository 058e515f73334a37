// The settings as the parts of a running server need them.

import { availableParallelism } from 'node:os';
import { createSecureContext } from 'node:tls';
import type { ScanLimits } from '../engine/engine.js';
import { MEMORY_BYTES } from '../engine/threads/garbage.js';
import type { HostSettings } from '../sql/session/session-host.js';
import { SqlError, type SqlErrorData } from '../types/sql-error.js';
import type { WireSettings } from '../wire/wire-host.js';
import type { SettingName, Settings } from './config/schema.js';
import type { Certificate } from './config/tls-files.js';

export const MEGABYTE = 1 << 20;

const MAX_DEFAULT_THREADS = 16;
/** A session thread and a pool thread at work need about this much between them. */
const MEMORY_FOR_EACH_THREAD_BYTES = 384 * MEGABYTE;

/** All that SIGHUP can change, as plain data for the session threads. */
export interface LiveConfiguration {
  readonly settings: Settings;
  readonly certificate: Certificate | undefined;
  readonly writeRefusal: SqlErrorData | undefined;
}

/** One for each core, as far as the memory of the machine or the container allows. */
export function defaultThreadCount(): number {
  const affordable = Math.max(Math.floor(MEMORY_BYTES / MEMORY_FOR_EACH_THREAD_BYTES), 1);
  return Math.min(availableParallelism(), affordable, MAX_DEFAULT_THREADS);
}

export function scanLimitsOf(settings: Settings): ScanLimits {
  return { bufferBlocks: settings.BUFF_READER_BLOCKS, bufferBytes: settings.BUFF_READER_MAXMEM * MEGABYTE };
}

export function hostSettingsOf({ settings, writeRefusal }: Omit<LiveConfiguration, 'certificate'>): HostSettings {
  return {
    hashJoinBufferBytes: settings.HASHJOIN_BUFFER_SIZE * MEGABYTE,
    statementTimeoutMs: millisecondsOf(settings.STATEMENT_TIMEOUT),
    idleTransactionTimeoutMs: millisecondsOf(settings.IDLE_TRANSACTION_TIMEOUT),
    loadDirectory: settings.LOAD_DIRECTORY,
    writeRefusal: writeRefusal && SqlError.fromData(writeRefusal),
    configuration: new Map(Object.entries(settings).map(([name, value]) => [name, settingText(value)])),
  };
}

export function wireSettingsOf({ settings, certificate }: LiveConfiguration): WireSettings {
  return {
    loginTimeoutMs: millisecondsOf(settings.LOGIN_TIMEOUT),
    tls: certificate && createSecureContext({ ...certificate, minVersion: 'TLSv1.2' }),
    requireTls: settings.REQUIRE_TLS,
  };
}

/** A setting as `jaguar.conf` would spell it. */
export function settingText(value: Settings[SettingName]): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  return String(value ?? '');
}

function millisecondsOf(seconds: number): number {
  return Math.round(seconds * 1000);
}
