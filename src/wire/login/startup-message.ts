import { notSupported, SqlError, SqlState } from '../../types/sql-error.js';
import type { MessageReader } from '../messages/message-reader.js';

export const PROTOCOL_VERSION = 3 << 16;

const CANCEL_REQUEST = 80_877_102;
export const CANCEL_REQUEST_BYTES = 16;
const SSL_REQUEST = 80_877_103;
const GSS_REQUEST = 80_877_104;
/** Given as the database, it asks for none, so that an admin can manage a server whichever databases it has. */
export const NO_DATABASE = '-';

const EXTENSION_PREFIX = '_pq_.';

export interface Startup {
  readonly kind: 'startup';
  readonly version: number;
  readonly user: string;
  readonly database: string | undefined;
  readonly settings: ReadonlyMap<string, string>;
  /** Extensions of the protocol that the client asked for. Jaguar knows none. */
  readonly extensions: readonly string[];
}

interface CancelRequest {
  readonly kind: 'cancel';
  readonly processId: number;
  readonly secretKey: number;
}

/** The messages that can open a connection. They have no type byte. */
export type OpeningMessage = Startup | CancelRequest | { readonly kind: 'ssl' | 'gss' };

export function readOpeningMessage(reader: MessageReader): OpeningMessage {
  const message = readBody(reader, reader.int32());
  reader.finish();
  return message;
}

/** Undefined unless the first bytes of a connection are a whole CancelRequest. */
export function asCancelRequest(bytes: Buffer): CancelRequest | undefined {
  if (bytes.length !== CANCEL_REQUEST_BYTES || bytes.readInt32BE(0) !== bytes.length) return undefined;
  if (bytes.readInt32BE(4) !== CANCEL_REQUEST) return undefined;
  return { kind: 'cancel', processId: bytes.readInt32BE(8), secretKey: bytes.readInt32BE(12) };
}

function readBody(reader: MessageReader, code: number): OpeningMessage {
  if (code === SSL_REQUEST) return { kind: 'ssl' };
  if (code === GSS_REQUEST) return { kind: 'gss' };
  if (code === CANCEL_REQUEST) return { kind: 'cancel', processId: reader.int32(), secretKey: reader.int32() };
  if (code >>> 16 !== PROTOCOL_VERSION >>> 16) {
    throw notSupported(`protocol ${code >>> 16}.${code & 0xffff}`, { hint: 'Use a client of PostgreSQL protocol 3.' });
  }
  const parameters = new Map<string, string>();
  for (let name = reader.string(); name !== ''; name = reader.string()) parameters.set(name, reader.string());
  return startupOf(code, parameters);
}

function startupOf(version: number, parameters: Map<string, string>): Startup {
  const take = (name: string): string => {
    const value = parameters.get(name) ?? '';
    parameters.delete(name);
    return value;
  };
  const user = take('user');
  if (user === '') throw new SqlError(SqlState.invalidAuthorizationSpecification, 'the startup message names no user');
  const named = take('database') || user;
  const database = named === NO_DATABASE ? undefined : named;
  if (!/^(|false|off|no|0)$/i.test(take('replication'))) throw notSupported('a replication connection');
  const extensions = [...parameters.keys()].filter((name) => name.startsWith(EXTENSION_PREFIX));
  for (const name of extensions) parameters.delete(name);
  const options = settingsInOptions(take('options'));
  return { kind: 'startup', version, user, database, extensions, settings: new Map([...options, ...parameters]) };
}

/** Reads `-c name=value` and `--name=value`, as in PGOPTIONS. A backslash keeps a space in a value. */
function settingsInOptions(options: string): [string, string][] {
  const words = (options.match(/(?:\\.|[^\s\\])+/gs) ?? []).map((word) => word.replace(/\\(.)/gs, '$1'));
  const settings: [string, string][] = [];
  for (let index = 0; index < words.length; index++) {
    const option = words[index] === '-c' ? `-c${words[++index] ?? ''}` : words[index];
    const [, name, value] = /^(?:-c|--)([^=]+)=(.*)$/s.exec(option) ?? [];
    if (name === undefined) {
      throw new SqlError(SqlState.syntaxError, `invalid connection option "${option}"`, {
        hint: 'Write each as -c name=value.',
      });
    }
    settings.push([name.replaceAll('-', '_'), value]);
  }
  return settings;
}
