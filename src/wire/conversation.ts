import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Pending, Session } from '../sql/session/session.js';
import type { SessionClient } from '../sql/session/session-client.js';
import { SqlError, SqlState } from '../types/sql-error.js';
import type { CopyIn } from './copy-in.js';
import { IdleTimer } from './idle-timer.js';
import {
  MAX_MESSAGE_BYTES,
  MAX_PARTIAL_MESSAGES_BYTES,
  MAX_PLAUSIBLE_MESSAGE_BYTES,
  READ_AHEAD_BYTES,
} from './limits.js';
import { Frontend, HEADER_BYTES, messageName, protocolViolation } from './messages/frontend.js';
import { MessageReader } from './messages/message-reader.js';
import { Replies } from './replies.js';
import { Requests, requireKnownType } from './requests.js';
import { Inbox } from './transport/inbox.js';
import type { Link } from './transport/link.js';
import type { ConnectionObserver } from './wire-host.js';

/** A client that sends more than this at once lets the thread's other clients go in between. */
const MESSAGES_PER_TURN = 256;
/** The rows of a committed write cannot be cancelled. A client that must go may leave them unread for this long. */
const LAST_READ_TIMEOUT_MS = 2000;

/** Why no more messages can be handled now. */
type Stall = 'needs input' | 'held up';

/**
 * Cuts the bytes of a client that has logged in into messages, and decides when each may run: not
 * while the session works, and not while the client leaves earlier answers unread.
 */
export class Conversation {
  readonly session: Session;
  private readonly replies: Replies;
  private readonly requests: Requests;
  private readonly reader = new MessageReader();
  private readonly idleTimer: IdleTimer;
  /** What is yet to come of a body that is not read whole: it goes to the open copy, or else nowhere. */
  private streamedBytesLeft = 0;
  private turnMessagesLeft = 0;
  private isBusy = false;
  private isAdvancing = false;
  private isOver = false;
  private endReason: SqlError | undefined;

  /** `end` is called when the connection must close, with what to tell the client, if anything. */
  constructor(
    private readonly link: Link,
    openSession: (client: SessionClient) => Session,
    observer: ConnectionObserver,
    private readonly end: (reason: SqlError | undefined) => void,
  ) {
    this.replies = new Replies(link.outbox, link.channel, () => this.advance());
    this.session = openSession(this.replies);
    this.replies.session = this.session;
    this.requests = new Requests(this.session, link.outbox, observer);
    this.idleTimer = new IdleTimer((reason) =>
      this.endReason === undefined ? this.terminate(reason) : this.end(this.endReason),
    );
  }

  /** Tells the client that it may speak. */
  begin(): void {
    this.requests.ready();
    this.advance();
  }

  /** Handles every message that can be handled now, and sends what is due in one write. */
  advance(): void {
    if (this.isAdvancing || this.isOver) return;
    this.isAdvancing = true;
    try {
      this.turnMessagesLeft = MESSAGES_PER_TURN;
      let stall: Stall | undefined;
      while (stall === undefined && !this.isOver) stall = this.step();
      if (!this.isOver) this.rest(stall === 'needs input');
    } catch (error) {
      this.end(SqlError.from(error));
    } finally {
      this.isAdvancing = false;
    }
  }

  /** Call it when the inbox has more. */
  received(): void {
    this.replies.arrivals++;
    this.advance();
  }

  drained(): void {
    this.replies.drained();
    this.advance();
  }

  cancel(reason: SqlError): void {
    this.session.cancel(reason);
  }

  /** Ends the connection once its statement has stopped, so that a commit under way is still reported. */
  terminate(reason: SqlError): void {
    this.endReason ??= reason;
    this.cancel(reason);
    this.advance();
  }

  /** Stops all work, and resolves when the session has released everything. */
  close(): Promise<void> {
    this.isOver = true;
    this.idleTimer.stop();
    return this.session.close();
  }

  /** Deals with one message, or with a part of a streamed one. */
  private step(): Stall | undefined {
    const { inbox, outbox, channel } = this.link;
    const copy = this.replies.copy?.isOpen ? this.replies.copy : undefined;
    if (this.endReason !== undefined && !this.isBusy) throw this.endReason;
    if (this.streamedBytesLeft > 0) return this.streamBody(copy);
    if (copy === undefined && (this.isBusy || channel.isBlocked)) return 'held up';
    if (inbox.available < HEADER_BYTES) return 'needs input';

    const type = inbox.bytes[inbox.at];
    const bodyBytes = inbox.view.getInt32(inbox.at + 1) - 4;
    requireKnownType(type);
    if (bodyBytes < 0 || bodyBytes > MAX_PLAUSIBLE_MESSAGE_BYTES)
      throw protocolViolation(`invalid length of the message ${messageName(type)}`);
    if (type === Frontend.copyData) return this.startStreaming(bodyBytes);

    const end = inbox.at + HEADER_BYTES + bodyBytes;
    // An Execute waits for the next type byte. The client expects no answer before its Flush or Sync anyway.
    if (end + (type === Frontend.execute ? 1 : 0) > inbox.end) return this.awaitBody(type, bodyBytes, copy);
    this.reader.open(inbox, inbox.at + HEADER_BYTES, end);
    inbox.at = end;

    if (type === Frontend.terminate) this.end(undefined);
    else if (copy !== undefined) this.handleDuringCopy(type, copy);
    else {
      const pending = this.requests.handle(
        type,
        this.reader,
        type === Frontend.execute && inbox.bytes[end] === Frontend.sync,
      );
      if (outbox.isFull) outbox.flush();
      this.waitFor(pending ?? (--this.turnMessagesLeft > 0 ? undefined : nextTurn()));
    }
    return undefined;
  }

  private waitFor(pending: Pending): void {
    if (pending === undefined) return;
    this.isBusy = true;
    pending.then(
      () => {
        this.isBusy = false;
        this.replies.copy = undefined;
        this.advance();
      },
      (error: unknown) => this.end(SqlError.from(error)),
    );
  }

  private startStreaming(bodyBytes: number): undefined {
    this.link.inbox.at += HEADER_BYTES;
    this.streamedBytesLeft = bodyBytes;
  }

  private streamBody(copy: CopyIn | undefined): Stall | undefined {
    const { inbox } = this.link;
    const offered = Math.min(this.streamedBytesLeft, inbox.available);
    if (offered === 0) return 'needs input';
    const taken = copy?.offer(inbox, inbox.at, offered) ?? offered;
    inbox.at += taken;
    this.streamedBytesLeft -= taken;
    return taken < offered ? 'held up' : undefined;
  }

  /** Waits for the rest of a message, unless it would take too much memory. Then it is refused and passed over. */
  private awaitBody(type: number, bodyBytes: number, copy: CopyIn | undefined): Stall | undefined {
    const refusal = sizeRefusal(bodyBytes, this.link.inbox.available);
    if (refusal === undefined) return 'needs input';
    if (copy === undefined) this.requests.refuse(type, refusal);
    else copy.end(refusal);
    return this.startStreaming(bodyBytes);
  }

  private handleDuringCopy(type: number, copy: CopyIn): void {
    if (type === Frontend.copyDone) copy.end('done');
    else if (type === Frontend.copyFail)
      copy.end(new SqlError(SqlState.queryCanceled, `COPY from stdin failed: ${this.reader.string()}`));
    // Drivers send these two after every Execute, without knowing that it starts a copy.
    else if (type !== Frontend.sync && type !== Frontend.flush)
      copy.end(protocolViolation(`unexpected message ${messageName(type)} during COPY from stdin`));
  }

  private rest(needsInput: boolean): void {
    const { inbox, outbox, channel } = this.link;
    if (this.requests.isReplyDue) {
      this.requests.isReplyDue = false;
      outbox.flush();
      if (!this.isBusy) outbox.shrink();
    }
    inbox.keep();
    channel.setPaused(!needsInput && inbox.available >= READ_AHEAD_BYTES);
    this.idleTimer.restart(this.clientTimeoutMs());
  }

  /** How long the client may keep the session waiting from now. Zero is no limit. */
  private clientTimeoutMs(): number {
    if (this.endReason !== undefined) return this.link.channel.isBlocked ? LAST_READ_TIMEOUT_MS : 0;
    return this.isHoldingSnapshotForClient() ? this.session.idleTransactionTimeoutMs : 0;
  }

  private isHoldingSnapshotForClient(): boolean {
    if (this.isBusy) return this.link.channel.isBlocked || this.replies.copy?.isStarved === true;
    return this.requests.isAwaitingSync || this.session.transactionStatus !== 'idle' || this.session.hasHeldPortal;
  }
}

function sizeRefusal(bodyBytes: number, arrivedBytes: number): SqlError | undefined {
  const hint = 'Send large amounts of data with load or COPY.';
  if (bodyBytes > MAX_MESSAGE_BYTES) {
    return new SqlError(
      SqlState.programLimitExceeded,
      `a message of ${bodyBytes} bytes is over the limit of ${MAX_MESSAGE_BYTES}`,
      { hint },
    );
  }
  if (arrivedBytes > READ_AHEAD_BYTES && Inbox.backlogBytes > MAX_PARTIAL_MESSAGES_BYTES) {
    return new SqlError(SqlState.outOfMemory, 'too many large messages are arriving at once', {
      hint: `Try again. ${hint}`,
    });
  }
  return undefined;
}
