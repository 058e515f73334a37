import { createRequire } from 'node:module';
import type * as Pg from 'pg';
import { JaguarError, type Notice } from '../jaguar-error.js';

/**
 * On Node 20, which has no `navigator`, pg builds a `Response` to learn whether it runs on Cloudflare.
 * That loads Node's whole HTTP client, which takes longer than all the rest of starting `jag`.
 */
function requirePg(): typeof Pg {
  const require = createRequire(import.meta.url);
  if ('navigator' in globalThis) return require('pg');
  Reflect.set(globalThis, 'navigator', { userAgent: 'Node.js' });
  try {
    return require('pg');
  } finally {
    Reflect.deleteProperty(globalThis, 'navigator');
  }
}

export const pg = requirePg();

/** The part of pg's `Connection` that sends messages. Its published types leave out COPY. */
export interface MessageSender {
  readonly stream: Pg.Connection['stream'];
  query(text: string): void;
  parse(message: { text: string; name?: string }): void;
  bind(message: { values: readonly (string | null)[] }): void;
  describe(message: { type: 'P' }): void;
  execute(message: object): void;
  sync(): void;
  endCopyFrom(): void;
  sendCopyFail(reason: string): void;
}

export function fromServerError(error: Pg.DatabaseError): JaguarError {
  const { code = 'XX000', message, detail, hint, where, table, column, constraint } = error;
  const position = error.position === undefined ? undefined : Number(error.position);
  return new JaguarError(code, message, { detail, hint, position, where, table, column, constraint });
}

export function fromServerNotice(notice: Partial<Notice>): Notice {
  const { severity = 'NOTICE', code = '00000', message = '', detail, hint } = notice;
  return { severity, code, message, detail, hint };
}
