import { existsSync, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { CommandError } from '../cli/support/command.js';
import { printableLines } from '../cli/support/printable.js';
import { backUp } from '../engine/backup/back-up.js';
import { checkDatabase } from '../engine/backup/check-database.js';
import { restore } from '../engine/backup/restore.js';
import type { Engine } from '../engine/engine.js';
import { ADMIN_USER } from '../server/config/admin-password.js';
import { readSettings } from '../server/config/config-file.js';
import type { Home } from '../server/config/home.js';
import type { Settings } from '../server/config/schema.js';
import { readEtcdTls } from '../server/config/tls-files.js';
import { hostSettingsOf } from '../server/configuration.js';
import { openDatabase } from '../server/open-database.js';
import { LocalConnection } from '../sql/session/local-connection.js';
import type { SessionHost } from '../sql/session/session-host.js';
import { SqlError } from '../types/sql-error.js';
import type { Target } from './target.js';

/** Opens the data of a home whose server is stopped. Unless `mayCreate`, there must be some. */
export async function openFiles(home: Home, mayCreate: boolean): Promise<Target> {
  const settings = readSettings(home);
  if (!mayCreate && !existsSync(settings.DATA_DIRECTORY)) {
    throw new CommandError(
      `there is no database in ${settings.DATA_DIRECTORY}`,
      'Name the installation with --home or JAGUAR_HOME, or a server with -h.',
    );
  }
  requireOwner(existsSync(settings.DATA_DIRECTORY) ? settings.DATA_DIRECTORY : home.root);
  const report = (level: string, message: string): void => {
    if (level === 'error' || level === 'warn') console.error(`jadmin: warning: ${printableLines(message)}`);
  };
  const tls = readEtcdTls(settings);
  const options = { poolThreads: 0, report, etcdTls: () => tls };
  const engineHost = await openDatabase(home, settings, options).catch(rethrowWithHint);
  const { engine } = engineHost;
  const owner = connectAsOwner(engine, settings);
  return {
    execute: async (sql) => void (await owner.query(sql).catch(rethrowWithHint)),
    backUp: (output, signal) =>
      pipeline(copiesOf(backUp(engine, signal)), output, { end: false }).catch(rethrowWithHint),
    restore: (input, replace, signal) =>
      restore(engine, input, { replace, keepUser: ADMIN_USER, signal }).catch(rethrowWithHint),
    check: () => checkDatabase(engine).catch(rethrowWithHint),
    close: () => owner.close().finally(() => engineHost.close()),
  };
}

/** A session for whoever owns the files. No password, licence or time limit stands in its way. */
function connectAsOwner(engine: Engine, settings: Settings): LocalConnection {
  const host: SessionHost = {
    settings: hostSettingsOf({ settings: { ...settings, STATEMENT_TIMEOUT: 0 }, writeRefusal: undefined }),
    processes: async () => [],
    kill: async () => false,
  };
  return new LocalConnection(engine, host, { processId: 0, user: undefined, database: undefined, settings: new Map() });
}

/** Files that root made in another user's directory would stop that user's server later. */
function requireOwner(directory: string): void {
  const owner = statSync(directory, { throwIfNoEntry: false })?.uid;
  if (process.getuid?.() !== 0 || owner === undefined || owner === 0) return;
  throw new CommandError(
    `${directory} belongs to the user with id ${owner}`,
    'Run jadmin as that user, or start the server first.',
  );
}

/** A stream keeps what it is given, and a piece of a backup is valid only until the next. */
async function* copiesOf(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  for await (const piece of pieces) yield Buffer.from(piece);
}

function rethrowWithHint(error: unknown): never {
  throw error instanceof SqlError ? new CommandError(error.message, error.fields.hint) : error;
}
