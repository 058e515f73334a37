import { ClientState, JaguarError } from './jaguar-error.js';

export const DEFAULT_HOST = '127.0.0.1';
export const DEFAULT_PORT = 8888;

export interface Address {
  readonly host: string;
  readonly port: number;
}

const ADDRESS = /^(?:\[(?<v6>[^\]]+)\]|(?<name>[^\s:/[\]]*))(?::(?<port>\d{1,5}))?$/;
const BARE_IPV6 = /^[0-9a-f]*:[0-9a-f]*:[0-9a-f:.]*$/i;

function parseAddress(text: string, defaultPort: number): Address {
  if (BARE_IPV6.test(text)) return { host: text, port: defaultPort };
  const parts = ADDRESS.exec(text)?.groups;
  const port = Number(parts?.port ?? defaultPort);
  if (parts === undefined || text === '' || port < 1 || port > 65535) {
    throw new JaguarError(ClientState.invalidParameter, `"${text}" is not a server address`, {
      hint: 'Write HOST or HOST:PORT with a port from 1 to 65535, and commas between several.',
    });
  }
  return { host: parts.v6 ?? (parts.name || DEFAULT_HOST), port };
}

/** Reads `host`, `host:port`, `:port` or `[v6]:port`, or several with commas between. */
export function parseAddresses(text: string, defaultPort = DEFAULT_PORT): Address[] {
  return text.split(',').map((part) => parseAddress(part.trim(), defaultPort));
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

export function isLoopback({ host }: Address): boolean {
  return host === 'localhost' || host === '::1' || /^127\.\d+\.\d+\.\d+$/.test(host);
}
