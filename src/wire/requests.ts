import type { Pending, Session } from '../sql/session/session.js';
import { notSupported, SqlError, SqlState } from '../types/sql-error.js';
import * as extended from './extended-query.js';
import { writeReadyForQuery, writeReport } from './messages/backend.js';
import { Frontend, messageName, protocolViolation } from './messages/frontend.js';
import type { MessageReader } from './messages/message-reader.js';
import type { Outbox } from './transport/outbox.js';
import type { ConnectionObserver } from './wire-host.js';

/** With one of these a session says that it cannot go on: it was killed, or its user or database is gone. */
const FATAL_CODES: ReadonlySet<string> = new Set([
  SqlState.adminShutdown,
  SqlState.databaseDropped,
  SqlState.invalidAuthorizationSpecification,
]);

const KNOWN_TYPES: ReadonlySet<number> = new Set(Object.values(Frontend).filter((type) => type !== Frontend.password));

/** Throws unless a client that has logged in may send this type. After any other, no message boundary can be trusted. */
export function requireKnownType(type: number): void {
  if (!KNOWN_TYPES.has(type)) throw protocolViolation(`invalid frontend message type ${messageName(type)}`);
}

/**
 * Runs a client's messages on its session, one at a time, and answers them. A statement's error goes
 * to the client. Only an error that must end the connection is thrown.
 */
export class Requests {
  /** Whether the client is waiting for what is in the outbox. Whoever flushes clears it. */
  isReplyDue = false;
  /** Whether a Bind or an Execute has come since the last Sync. */
  isAwaitingSync = false;
  private isSkippingToSync = false;
  private startedAtMs = 0;

  constructor(
    private readonly session: Session,
    private readonly outbox: Outbox,
    private readonly observer: ConnectionObserver,
  ) {}

  /** The message is read before this returns. `beforeSync` matters only for Execute. */
  handle(type: number, reader: MessageReader, beforeSync: boolean): Pending {
    this.observer.message(type);
    if (this.isSkippingToSync && type !== Frontend.sync) return undefined;
    let pending: Pending;
    try {
      pending = this.start(type, reader, beforeSync);
    } catch (error) {
      this.fail(type, error);
    }
    if (pending === undefined) return this.finish(type);
    return pending.then(
      () => this.finish(type),
      (error: unknown) => {
        this.fail(type, error);
        this.finish(type);
      },
    );
  }

  /** Answers a message that will not be read. */
  refuse(type: number, error: SqlError): void {
    if (this.isSkippingToSync) return;
    this.fail(type, error);
    if (endsCycle(type)) this.ready();
  }

  ready(): void {
    writeReadyForQuery(this.outbox.out, this.session.transactionStatus);
    this.isReplyDue = true;
    this.isAwaitingSync = false;
  }

  private start(type: number, reader: MessageReader, beforeSync: boolean): Pending {
    const { session, outbox } = this;
    switch (type) {
      case Frontend.query: {
        this.startedAtMs = performance.now();
        const text = reader.string();
        reader.finish();
        return session.query(text);
      }
      case Frontend.execute: {
        this.startedAtMs = performance.now();
        const name = reader.string();
        const maxRows = Math.max(reader.int32(), 0);
        reader.finish();
        return session.execute(session.portal(name), maxRows, beforeSync);
      }
      case Frontend.sync:
        this.isSkippingToSync = false;
        return session.sync();
      case Frontend.bind:
        return extended.bind(reader, session, outbox);
      case Frontend.describe:
        return extended.describe(reader, session, outbox);
      case Frontend.parse:
        return extended.parse(reader, session, outbox);
      case Frontend.close:
        return extended.close(reader, session, outbox);
      case Frontend.flush:
        this.isReplyDue = true;
        return undefined;
      case Frontend.functionCall:
        throw notSupported('the FunctionCall message', { hint: 'Call the function in a select.' });
      default:
        // The end of a copy that has already failed.
        return undefined;
    }
  }

  private finish(type: number): undefined {
    if (type === Frontend.query || type === Frontend.execute)
      this.observer.executed(performance.now() - this.startedAtMs);
    if (endsCycle(type)) this.ready();
    else if (type === Frontend.bind || type === Frontend.execute) this.isAwaitingSync = true;
  }

  private fail(type: number, thrown: unknown): void {
    const error = SqlError.from(thrown);
    if (FATAL_CODES.has(error.code)) throw error;
    this.session.fail();
    this.observer.failed(error);
    writeReport(this.outbox.out, 'ERROR', error);
    this.isReplyDue = true;
    this.isSkippingToSync = !endsCycle(type);
  }
}

/** Whether ReadyForQuery follows a message, however it ends. */
function endsCycle(type: number): boolean {
  return type === Frontend.sync || type === Frontend.query || type === Frontend.functionCall;
}
