import type { SecureContext } from 'node:tls';
import type { Session } from '../sql/session/session.js';
import type { SessionClient } from '../sql/session/session-client.js';
import type { Login } from '../sql/session/session-host.js';
import type { SqlError } from '../types/sql-error.js';

export interface WireSettings {
  readonly loginTimeoutMs: number;
  /** Undefined when the server has no certificate. */
  readonly tls: SecureContext | undefined;
  /** Whether clients beyond loopback must use TLS. */
  readonly requireTls: boolean;
}

export interface LoginAttempt {
  readonly processId: number;
  readonly user: string;
  readonly address: string;
  readonly passwordMatches: boolean;
}

/** Hears of one connection's work, for logs and metrics. Some of these come for every statement. */
export interface ConnectionObserver {
  received(byteCount: number): void;
  sent(byteCount: number): void;
  /** `type` is the first byte of a message that came after login. */
  message(type: number): void;
  /** A Query or an Execute has ended, in either way. */
  executed(elapsedMs: number): void;
  /** The client is being sent this error. */
  failed(error: SqlError): void;
}

/** What connections need of the server that accepted them. */
export interface WireHost {
  /** Read at each use, so replace it to change a setting. */
  readonly wireSettings: WireSettings;
  /** Salts for unknown users are made from this, so that they look like those of real users. */
  readonly decoySecret: Uint8Array;

  /** The user's SCRAM verifier, or undefined if there is no such user. */
  verifierOf(user: string): Promise<string | undefined>;
  /** Resolves if the client may come in, which it never may with the wrong password. It can take its time. */
  admit(attempt: LoginAttempt): Promise<void>;
  openSession(client: SessionClient, login: Login): Session;
  /** Passes on a CancelRequest, and resolves once the connection that it names has seen it. */
  cancel(processId: number, secretKey: number): Promise<void>;
}
