// What the main thread and a session thread can ask of each other.

import type { LinkData } from '../../engine/attach-engine.js';
import type { ProcessInfo } from '../../sql/session/session-host.js';
import type { SqlErrorData } from '../../types/sql-error.js';
import type { LoginAttempt } from '../../wire/wire-host.js';
import type { LiveConfiguration } from '../configuration.js';
import type { LogEntry } from '../logging/log.js';

export interface SessionThreadData {
  readonly link: LinkData;
  readonly handoffPath: string;
  readonly counters: SharedArrayBuffer;
  /** One 32-bit count of the log entries that were sent and are not yet written. */
  readonly logBacklog: SharedArrayBuffer;
  readonly configuration: LiveConfiguration;
}

export type Interruption =
  /** From a CancelRequest, which anyone can send, so it must quote the connection's key. */
  | { readonly kind: 'cancel request'; readonly secretKey: number }
  | { readonly kind: 'cancel' }
  | { readonly kind: 'terminate'; readonly reason: SqlErrorData };

/** The main thread's methods that concern the whole server. */
export interface ServerMethods {
  admit(attempt: LoginAttempt): Promise<void>;
  processes(): Promise<ProcessInfo[]>;
  /** False if there is no such connection. */
  interrupt(processId: number, interruption: Interruption): Promise<boolean>;
}

export interface MainMethods extends ServerMethods {
  /** A connection of the calling thread has ended. */
  closed(processId: number): void;
  /** Whether a statement is keeping the calling thread from its event loop. */
  held(isHeld: boolean): void;
  log(entry: LogEntry): void;
}

/** These are also called in the middle of a statement that holds the thread, so none may run another. */
export interface SessionThreadMethods {
  ping(): void;
  configure(configuration: LiveConfiguration): void;
  processes(): ProcessInfo[];
  interrupt(processId: number, interruption: Interruption): boolean;
  /** Ends every connection, and resolves when their sessions hold nothing. */
  drain(): Promise<void>;
}
