import { SqlError, SqlState } from '../../types/sql-error.js';
import { MAX_LOGIN_MESSAGE_BYTES, READ_AHEAD_BYTES } from '../limits.js';
import { Authentication, writeAuthentication, writeNegotiateProtocolVersion } from '../messages/backend.js';
import { Frontend, messageName, protocolViolation } from '../messages/frontend.js';
import { MessageReader } from '../messages/message-reader.js';
import type { Link } from '../transport/link.js';
import type { WireHost } from '../wire-host.js';
import { credentialsOf, SCRAM_MECHANISM, ScramExchange } from './scram.js';
import { type OpeningMessage, PROTOCOL_VERSION, readOpeningMessage, type Startup } from './startup-message.js';

const TLS_HANDSHAKE_RECORD = 0x16;
const NO_INITIAL_RESPONSE = -1;

/** Takes a connection from its first byte to AuthenticationOk. If the client stops talking, it never settles. */
export class Handshake {
  private wakeReader: (() => void) | undefined;

  constructor(
    private readonly link: Link,
    private readonly host: WireHost,
    private readonly processId: number,
  ) {}

  /** Who has logged in, or undefined if the client came only to cancel another's statement. */
  async run(): Promise<Startup | undefined> {
    const message = await this.negotiateEncryption();
    if (message.kind === 'cancel') {
      await this.host.cancel(message.processId, message.secretKey);
      return undefined;
    }
    if (message.kind !== 'startup') throw protocolViolation('encryption was requested twice');
    this.requireTlsIfRemote();
    if (message.version !== PROTOCOL_VERSION || message.extensions.length > 0) {
      writeNegotiateProtocolVersion(this.link.outbox.out, PROTOCOL_VERSION, message.extensions);
    }
    await this.authenticate(message.user);
    return message;
  }

  /** More has arrived in the inbox. */
  advance(): void {
    this.wakeReader?.();
    this.wakeReader = undefined;
    this.link.channel.setPaused(this.link.inbox.available > READ_AHEAD_BYTES);
  }

  /** Answers one request for each kind of encryption, and returns the message after them. */
  private async negotiateEncryption(): Promise<OpeningMessage> {
    const { inbox, outbox, channel } = this.link;
    const answered = new Set<string>();
    for (;;) {
      await this.untilAvailable(1);
      if (inbox.bytes[inbox.at] === TLS_HANDSHAKE_RECORD) {
        throw protocolViolation('the client began TLS without asking for it', 'Use sslnegotiation=postgres.');
      }
      const message = readOpeningMessage(await this.readBody());
      if ((message.kind !== 'ssl' && message.kind !== 'gss') || answered.has(message.kind) || channel.isEncrypted)
        return message;
      answered.add(message.kind);
      const tls = message.kind === 'ssl' ? this.host.wireSettings.tls : undefined;
      // Whoever sits between us and the client could have put these bytes here.
      if (tls !== undefined && inbox.available > 0)
        throw protocolViolation('unencrypted data followed the request for TLS');
      outbox.out.utf8(tls === undefined ? 'N' : 'S');
      outbox.flush();
      if (tls !== undefined) channel.startTls(tls);
    }
  }

  private requireTlsIfRemote(): void {
    const { address, isEncrypted } = this.link.channel;
    if (!this.host.wireSettings.requireTls || isEncrypted || address === '::1' || address.startsWith('127.')) return;
    throw new SqlError(
      SqlState.invalidAuthorizationSpecification,
      `this server requires TLS of clients at ${address}`,
      {
        hint: 'Connect with TLS, for example with sslmode=verify-full.',
      },
    );
  }

  private async authenticate(user: string): Promise<void> {
    const { outbox, channel } = this.link;
    const credentials = credentialsOf(user, await this.host.verifierOf(user), this.host.decoySecret);

    writeAuthentication(outbox.out, Authentication.sasl, `${SCRAM_MECHANISM}\0\0`);
    const first = await this.askForPassword();
    if (first.string() !== SCRAM_MECHANISM) throw protocolViolation(`the only way to log in is ${SCRAM_MECHANISM}`);
    const exchange = new ScramExchange(credentials, await this.clientFirstMessage(first));

    writeAuthentication(outbox.out, Authentication.saslContinue, exchange.challenge);
    const second = await this.askForPassword();
    const signature = exchange.verify(readText(second, second.remaining));

    await this.host.admit({
      processId: this.processId,
      user,
      address: channel.address,
      passwordMatches: signature !== undefined,
    });
    writeAuthentication(outbox.out, Authentication.saslFinal, signature);
    writeAuthentication(outbox.out, Authentication.ok);
  }

  /** SASL lets a client leave it out of its initial response, and wait for an empty challenge. */
  private async clientFirstMessage(initial: MessageReader): Promise<string> {
    const length = initial.int32();
    if (length !== NO_INITIAL_RESPONSE) return readText(initial, length);
    initial.finish();
    writeAuthentication(this.link.outbox.out, Authentication.saslContinue);
    const response = await this.askForPassword();
    return readText(response, response.remaining);
  }

  private async askForPassword(): Promise<MessageReader> {
    const { inbox, outbox } = this.link;
    outbox.flush();
    await this.untilAvailable(1);
    const type = inbox.bytes[inbox.at++];
    if (type !== Frontend.password)
      throw protocolViolation(`expected a SASL response, got the message ${messageName(type)}`);
    return this.readBody();
  }

  /** Reads a length and the body that it announces. */
  private async readBody(): Promise<MessageReader> {
    const { inbox } = this.link;
    await this.untilAvailable(4);
    const length = inbox.view.getUint32(inbox.at);
    if (length < 4 || length > MAX_LOGIN_MESSAGE_BYTES) {
      throw protocolViolation(
        `invalid length of a message before login: ${length} bytes, and the limit is ${MAX_LOGIN_MESSAGE_BYTES}`,
        'This port speaks the PostgreSQL protocol: connect with jag, psql or a driver.',
      );
    }
    await this.untilAvailable(length);
    inbox.at += length;
    return new MessageReader().open(inbox, inbox.at - length + 4, inbox.at);
  }

  private async untilAvailable(byteCount: number): Promise<void> {
    while (this.link.inbox.available < byteCount) {
      await new Promise<void>((resolve) => {
        this.wakeReader = resolve;
      });
    }
  }
}

/** The last `length` bytes of a message, one character for each, as they must go into the signed transcript. */
function readText(reader: MessageReader, length: number): string {
  const start = reader.skip(length);
  const text = reader.bytes.toString('latin1', start, start + length);
  reader.finish();
  return text;
}
