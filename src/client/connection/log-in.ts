import type { Client, ClientConfig } from 'pg';
import { type Address, formatAddress, isLoopback } from '../address.js';
import { ClientState, JaguarError } from '../jaguar-error.js';
import type { ConnectOptions } from '../options.js';
import { fromServerError, pg } from './pg.js';

const DEFAULT_CONNECT_TIMEOUT_MS = 10_000;
const KEEP_ALIVE_DELAY_MS = 10_000;
const UNVERIFIED_TLS = { rejectUnauthorized: false };
const WEAK_LOGIN = 'it asked for the password itself, which a Jaguar server never does';

const REASONS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'nothing is listening there',
  ECONNRESET: 'the server closed the connection',
  ENOTFOUND: 'there is no host of that name',
  EAI_AGAIN: 'the host name could not be looked up',
  EHOSTUNREACH: 'the host cannot be reached',
  ENETUNREACH: 'the network cannot be reached',
  'timeout expired': 'it did not answer in time',
  'Connection terminated unexpectedly': 'the server closed the connection',
  'The server does not support SSL connections': 'the server does not offer TLS',
};

/** Called with each pg client before it connects, so that no early message is missed. */
type Prepare = (client: Client) => void;

async function attempt(config: ClientConfig, prepare: Prepare): Promise<Client> {
  const client = new pg.Client(config);
  prepare(client);
  // Jaguar only ever asks for SCRAM. Whatever asks for more is not to be given the password.
  for (const request of ['authenticationCleartextPassword', 'authenticationMD5Password']) {
    client.connection.on(request, () => client.connection.stream.destroy(new Error(WEAK_LOGIN)));
  }
  try {
    await client.connect();
    return client;
  } catch (error) {
    client.connection.stream.destroy();
    throw error;
  }
}

async function negotiate(address: Address, options: ConnectOptions, prepare: Prepare): Promise<Client> {
  const { user, password, database, tls } = options;
  const config = {
    ...address,
    user,
    database,
    // As a function, it keeps pg from looking in PGPASSWORD and ~/.pgpass, which belong to another database.
    password: (): string => {
      if (!password) throw new JaguarError(ClientState.wrongPassword, `user "${user}" needs a password`);
      return password;
    },
    application_name: options.applicationName,
    connectionTimeoutMillis: options.connectTimeoutMs ?? DEFAULT_CONNECT_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE_DELAY_MS,
    enableChannelBinding: true,
  };
  if (tls !== undefined) {
    const ssl = typeof tls === 'boolean' ? tls : { ca: tls.ca, rejectUnauthorized: tls.verify !== false };
    return attempt({ ...config, ssl }, prepare);
  }
  const startsPlain = isLoopback(address);
  try {
    return await attempt({ ...config, ssl: startsPlain ? false : UNVERIFIED_TLS }, prepare);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const wantsTheOther = startsPlain
      ? code === ClientState.loginRefused && /TLS|SSL|encryption/.test(message)
      : message === 'The server does not support SSL connections';
    if (!wantsTheOther) throw error;
    return attempt({ ...config, ssl: startsPlain ? UNVERIFIED_TLS : false }, prepare);
  }
}

/** Connects to one server and logs in. What keeps it from getting an answer is thrown as 08001. */
export async function logIn(address: Address, options: ConnectOptions, prepare: Prepare): Promise<Client> {
  try {
    return await negotiate(address, options, prepare);
  } catch (error) {
    if (error instanceof JaguarError) throw error;
    if (error instanceof pg.DatabaseError && error.code !== undefined) throw fromServerError(error);
    const { code = '', message } = error as NodeJS.ErrnoException;
    const isCertificate = /CERT|SIGNATURE/.test(code);
    const reason = isCertificate
      ? `its certificate is not trusted (${message})`
      : (REASONS[code || message] ?? message);
    throw new JaguarError(ClientState.cannotConnect, `cannot connect to ${formatAddress(address)}: ${reason}`, {
      hint: isCertificate
        ? 'Give the certificate of the authority that signed it, and use a host name that it lists.'
        : 'Check the host and port, and that the server is running.',
    });
  }
}
