import { type Address, DEFAULT_HOST, formatAddress, parseAddresses } from '../address.js';
import { ClientState, JaguarError } from '../jaguar-error.js';
import type { ConnectOptions } from '../options.js';
import { ServerConnection } from './server-connection.js';

/** Connection, resource and shutdown errors belong to one server. A wrong password is wrong on all. */
const ANOTHER_MAY_ANSWER = /^(08|53|57|58)/;

export function addressesOf({ hosts = DEFAULT_HOST }: ConnectOptions): readonly Address[] {
  if (typeof hosts === 'string') return parseAddresses(hosts);
  if (hosts.length === 0) throw new JaguarError(ClientState.invalidParameter, 'the list of hosts is empty');
  return hosts;
}

/** Tries each address in turn, beginning with the one at index `first`. */
export async function connectToFirstAvailable(
  addresses: readonly Address[],
  first: number,
  options: ConnectOptions,
): Promise<ServerConnection> {
  const failures: string[] = [];
  for (let tried = 0; tried < addresses.length; tried++) {
    const address = addresses[(first + tried) % addresses.length];
    try {
      return await ServerConnection.open(address, options);
    } catch (error) {
      if (!(error instanceof JaguarError) || !ANOTHER_MAY_ANSWER.test(error.code) || addresses.length === 1)
        throw error;
      const isNamed = error.code === ClientState.cannotConnect;
      failures.push(isNamed ? error.message : `${formatAddress(address)} refused: ${error.message}`);
    }
  }
  throw new JaguarError(ClientState.cannotConnect, `none of the ${addresses.length} servers took the connection`, {
    detail: failures.join('\n'),
  });
}
