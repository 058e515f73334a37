import { randomBytes } from 'node:crypto';
import type { Activity, Session } from '../sql/session/session.js';
import type { SessionClient } from '../sql/session/session-client.js';
import { type Memory, memoryOf } from '../types/bytes.js';
import { SqlError, SqlState } from '../types/sql-error.js';
import { Conversation } from './conversation.js';
import { Handshake } from './login/handshake.js';
import type { Startup } from './login/startup-message.js';
import { writeBackendKeyData, writeReport } from './messages/backend.js';
import { type AcceptedSocket, Channel, type ChannelListener } from './transport/channel.js';
import { Inbox } from './transport/inbox.js';
import type { Link } from './transport/link.js';
import { Outbox } from './transport/outbox.js';
import type { ConnectionObserver, WireHost } from './wire-host.js';

/** One client, from the moment it is accepted until its session has been released. */
export class Connection implements ChannelListener {
  /** Resolves when the client has been told all there is to tell, and its session holds nothing. */
  readonly closed: Promise<void>;
  /** A CancelRequest must quote this. */
  private readonly secretKey = randomBytes(4).readInt32BE();
  private readonly link: Link;
  private readonly loginTimer: NodeJS.Timeout;
  private handshake: Handshake | undefined;
  private conversation: Conversation | undefined;
  private markClosed: ((released: Promise<void> | undefined) => void) | undefined;

  constructor(
    socket: AcceptedSocket,
    private readonly processId: number,
    private readonly host: WireHost,
    private readonly observer: ConnectionObserver,
  ) {
    this.closed = new Promise((resolve) => {
      this.markClosed = resolve;
    });
    const channel = new Channel(socket, this);
    this.link = { channel, inbox: new Inbox(), outbox: new Outbox(channel, observer) };
    const { loginTimeoutMs } = host.wireSettings;
    this.loginTimer = setTimeout(
      () => this.end(new SqlError(SqlState.queryCanceled, `the login was not completed within ${loginTimeoutMs} ms`)),
      loginTimeoutMs,
    );
    this.receive(memoryOf(socket.firstBytes), socket.firstBytes.length);
    this.handshake = new Handshake(this.link, host, processId);
    this.handshake
      .run()
      .then((startup) => (startup === undefined ? this.end(undefined) : this.beginSession(startup)))
      .catch((error: unknown) => this.end(SqlError.from(error)));
  }

  get address(): string {
    return this.link.channel.address;
  }

  /** Undefined until the client has logged in. */
  activity(): Activity | undefined {
    return this.conversation?.session.activity();
  }

  hasSecretKey(secretKey: number): boolean {
    return secretKey === this.secretKey;
  }

  /** Stops the running statement, if there is one. */
  cancel(reason: SqlError): void {
    this.conversation?.cancel(reason);
  }

  /** Stops the running statement, tells the client why, and closes. */
  terminate(reason: SqlError): void {
    if (this.conversation === undefined) this.end(reason);
    else this.conversation.terminate(reason);
  }

  receive(memory: Memory, length: number): void {
    this.observer.received(length);
    this.link.inbox.add(memory, length);
    this.conversation?.received();
    this.handshake?.advance();
    this.link.inbox.keep();
  }

  drained(): void {
    this.conversation?.drained();
  }

  disconnected(): void {
    this.end(undefined);
  }

  private beginSession({ user, database, settings }: Startup): void {
    if (this.markClosed === undefined) return;
    clearTimeout(this.loginTimer);
    this.handshake = undefined;
    const open = (client: SessionClient): Session =>
      this.host.openSession(client, { processId: this.processId, user, database, settings });
    this.conversation = new Conversation(this.link, open, this.observer, (reason) => this.end(reason));
    writeBackendKeyData(this.link.outbox.out, this.processId, this.secretKey);
    this.conversation.begin();
  }

  private end(reason: SqlError | undefined): void {
    const { markClosed, link } = this;
    if (markClosed === undefined) return;
    this.markClosed = undefined;
    clearTimeout(this.loginTimer);
    this.handshake = undefined;
    if (reason !== undefined) {
      this.observer.failed(reason);
      writeReport(link.outbox.out, 'FATAL', reason);
    }
    link.outbox.flush();
    link.channel.end();
    link.inbox.clear();
    markClosed(this.conversation?.close());
  }
}
