import { type SqlError, SqlState } from '../../types/sql-error.js';
import type { Connection } from '../../wire/connection.js';
import { messageName } from '../../wire/messages/frontend.js';
import type { ConnectionObserver } from '../../wire/wire-host.js';
import type { ThreadLog } from '../logging/thread-log.js';
import { TOPICS, type Topic } from '../logging/topics.js';
import { Counter, type Counters } from './counters.js';

const SLOW_STATEMENT_MS = 1000;
const MAX_LOGGED_TEXT_LENGTH = 1000;

/** Errors of these classes are the server's trouble, not the statement's: a failed disk, damage, a fault of ours. */
const FAULT_CODES = /^(XX|58030|53100)/;

/** Puts what one connection does into the counters and the log. */
export class ConnectionRecorder implements ConnectionObserver {
  /** Text that does not parse may hold a password anywhere, so neither it nor its error is quoted. */
  private isTextUnsafe = false;

  constructor(
    private readonly processId: number,
    private readonly connection: () => Connection,
    private readonly counters: Counters,
    private readonly log: ThreadLog,
  ) {}

  received(byteCount: number): void {
    this.counters.values[Counter.receivedBytes] += byteCount;
  }

  sent(byteCount: number): void {
    this.counters.values[Counter.sentBytes] += byteCount;
  }

  message(type: number): void {
    this.isTextUnsafe = false;
    if (this.log.level >= TOPICS.message.minLevel) this.write('message', `received ${messageName(type)}`);
  }

  executed(elapsedMs: number): void {
    this.counters.addStatement(elapsedMs);
    const isSlow = elapsedMs >= SLOW_STATEMENT_MS;
    if (!isSlow && this.log.level < TOPICS.statement.minLevel) return;
    const statement = this.isTextUnsafe
      ? undefined
      : this.connection().activity()?.statement.slice(0, MAX_LOGGED_TEXT_LENGTH);
    const fields = { elapsedMs: Number(elapsedMs.toFixed(3)), statement };
    if (isSlow) this.write('slowStatement', 'slow statement', fields);
    else this.write('statement', 'statement', fields);
  }

  failed(error: SqlError): void {
    this.counters.values[Counter.errors]++;
    const { code } = error;
    this.isTextUnsafe = code === SqlState.syntaxError;
    const message = this.isTextUnsafe ? 'syntax error' : error.message.slice(0, MAX_LOGGED_TEXT_LENGTH);
    if (FAULT_CODES.test(code))
      this.write('fault', message, { code, stack: error.cause instanceof Error ? error.cause.stack : undefined });
    else if (this.connection().activity() === undefined)
      this.write('warning', `connection refused: ${message}`, { code });
    else this.write('failedStatement', message, { code });
  }

  closed(): void {
    // Health checks connect and leave without logging in, and would fill the log.
    if (this.connection().activity() !== undefined) this.write('connection', 'session closed');
  }

  private write(topic: Topic, message: string, fields?: object): void {
    const connection = this.connection();
    this.log.write(topic, message, {
      processId: this.processId,
      address: connection.address,
      user: connection.activity()?.user,
      ...fields,
    });
  }
}
