import { ByteWriter } from '../../types/byte-writer.js';
import { SEND_THRESHOLD_BYTES } from '../limits.js';
import type { ConnectionObserver } from '../wire-host.js';
import type { Channel } from './channel.js';

const SMALL_BUFFER_BYTES = 1024;
/** A buffer that grew beyond this is let go when the session falls idle. */
const KEPT_BUFFER_BYTES = 32 << 10;

/** Gathers messages for a client, so that a round trip costs one write. */
export class Outbox {
  out = new ByteWriter(SMALL_BUFFER_BYTES);

  constructor(
    private readonly channel: Channel,
    private readonly observer: ConnectionObserver,
  ) {}

  get isFull(): boolean {
    return this.out.length >= SEND_THRESHOLD_BYTES;
  }

  flush(): void {
    if (this.out.length === 0) return;
    this.send(this.out.bytes, this.out.length);
    this.out.length = 0;
  }

  /** Adds whole messages. Many at once are sent from where they are. */
  append(messages: Uint8Array): void {
    if (messages.length < SEND_THRESHOLD_BYTES / 4) {
      this.out.append(messages);
      return;
    }
    this.flush();
    this.send(Buffer.from(messages.buffer, messages.byteOffset, messages.length), messages.length);
  }

  shrink(): void {
    if (this.out.length === 0 && this.out.bytes.length > KEPT_BUFFER_BYTES)
      this.out = new ByteWriter(SMALL_BUFFER_BYTES);
  }

  private send(bytes: Buffer, length: number): void {
    this.observer.sent(length);
    this.channel.write(bytes, length);
  }
}
