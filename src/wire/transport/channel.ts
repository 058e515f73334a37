import { readSync, writeSync } from 'node:fs';
import type { OnReadOpts, Socket } from 'node:net';
import { type SecureContext, TLSSocket } from 'node:tls';
import { type Memory, memoryOf } from '../../types/bytes.js';

const KEEPALIVE_DELAY_MS = 30_000;
/** How long a client gets to take our last words. Closing at once could reset the connection and lose them. */
const LINGER_MS = 2000;
const EARLY_READ_BYTES = 4096;
const MAX_EARLY_READS = 16;

/** Every socket of this thread reads into this one buffer. */
const readBuffer = memoryOf(Buffer.allocUnsafeSlow(128 << 10));

export interface AcceptedSocket {
  readonly descriptor: number;
  /** All that has been read from it so far. */
  readonly firstBytes: Buffer;
  open(onread: OnReadOpts): Socket;
  /** Gives the TLS layer over this socket some bytes that were read behind its back. */
  decrypt(secure: TLSSocket, bytes: Buffer): void;
}

export interface ChannelListener {
  /** The first `length` bytes of `memory` have arrived. They are valid only during the call. */
  receive(memory: Memory, length: number): void;
  /** `isBlocked` has become false. */
  drained(): void;
  /** The client has gone, or the channel was ended and has closed. */
  disconnected(): void;
}

/** A client's socket, plain or encrypted. Reads and most writes allocate nothing. */
export class Channel {
  readonly address: string;
  private socket: Socket;
  /** What `hasHungUp` has read, and the listener is yet to get. */
  private readonly readEarly: Buffer[] = [];
  private queuedWrites = 0;
  private isPaused = false;
  private isEnding = false;

  constructor(
    private readonly accepted: AcceptedSocket,
    private readonly listener: ChannelListener,
  ) {
    this.socket = accepted.open({
      buffer: readBuffer.bytes,
      callback: (length) => {
        if (!this.isEnding) listener.receive(readBuffer, length);
        return !this.isPaused;
      },
    });
    this.address = this.socket.remoteAddress?.replace(/^::ffff:(?=\d+\.)/, '') ?? 'unknown';
    this.socket.setNoDelay(true).setKeepAlive(true, KEEPALIVE_DELAY_MS);
    this.socket.once('close', () => listener.disconnected());
    this.closeOnHangUp(this.socket);
  }

  get isEncrypted(): boolean {
    return this.socket instanceof TLSSocket;
  }

  /** Whether output is waiting for the client to read. */
  get isBlocked(): boolean {
    return this.queuedWrites > 0;
  }

  /** Everything from here on is TLS. Nothing may be waiting to be written. */
  startTls(secureContext: SecureContext): void {
    const secure = new TLSSocket(this.socket, { isServer: true, secureContext });
    secure.on('data', (chunk: Buffer) => {
      if (!this.isEnding) this.listener.receive(memoryOf(chunk), chunk.length);
    });
    // A TLSSocket that no tls.Server made reports a failed handshake only under this name.
    secure.on('_tlsError', () => secure.destroy());
    this.closeOnHangUp(secure);
    this.socket = secure;
  }

  /** Sends the first `length` bytes. The caller may reuse them at once. */
  write(bytes: Buffer, length: number): void {
    // After `destroy` the descriptor may already be another file's.
    if (this.socket.destroyed || this.isEnding) return;
    const written = this.queuedWrites === 0 && !this.isEncrypted ? this.writeDirectly(bytes, length) : 0;
    if (written === length) return;
    this.queuedWrites++;
    this.socket.write(Buffer.from(bytes.subarray(written, length)), () => {
      if (--this.queuedWrites === 0) this.listener.drained();
    });
  }

  /** Asks the kernel, for a thread that is kept from its event loop. The end shows only once all before it is read. */
  hasHungUp(): boolean {
    if (this.socket.destroyed) return true;
    if (this.isPaused || this.readEarly.length >= MAX_EARLY_READS) return false;
    const bytes = Buffer.allocUnsafe(EARLY_READ_BYTES);
    try {
      const length = readSync(this.accepted.descriptor, bytes);
      if (length === 0) return true;
      // A tick comes before the event loop can read what follows.
      if (this.readEarly.push(bytes.subarray(0, length)) === 1) process.nextTick(() => this.deliverReadEarly());
      return false;
    } catch (error) {
      return (error as NodeJS.ErrnoException).code !== 'EAGAIN';
    }
  }

  setPaused(isPaused: boolean): void {
    if (isPaused === this.isPaused) return;
    this.isPaused = isPaused;
    if (isPaused) this.socket.pause();
    else this.socket.resume();
  }

  /** Closes after what was written, and drops whatever else arrives. */
  end(): void {
    if (this.isEnding || this.socket.destroyed) return;
    this.isEnding = true;
    this.setPaused(false);
    const linger = setTimeout(() => this.socket.destroy(), LINGER_MS);
    this.socket.once('close', () => clearTimeout(linger)).end();
  }

  private deliverReadEarly(): void {
    const bytes = Buffer.concat(this.readEarly.splice(0));
    if (this.isEnding || this.socket.destroyed) return;
    if (this.socket instanceof TLSSocket) this.accepted.decrypt(this.socket, bytes);
    else this.listener.receive(memoryOf(bytes), bytes.length);
  }

  /** One system call, where the stream would add a request object and a tick. Returns the number of bytes taken. */
  private writeDirectly(bytes: Buffer, length: number): number {
    try {
      return writeSync(this.accepted.descriptor, bytes, 0, length);
    } catch {
      // The stream waits if the socket was only full, and meets the same error if it is broken.
      return 0;
    }
  }

  private closeOnHangUp(socket: Socket): void {
    const close = (): void => void socket.destroy();
    socket.on('error', close).on('end', close);
  }
}
