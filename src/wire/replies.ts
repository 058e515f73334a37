import type { Batch } from '../sql/executor/batch.js';
import type { Pending, Session } from '../sql/session/session.js';
import type { Notice, ResultColumn, SessionClient } from '../sql/session/session-client.js';
import { DEFAULT_FORMAT_SETTINGS } from '../types/format-settings.js';
import { poll } from '../types/interrupts.js';
import type { Value } from '../types/value.js';
import { CopyIn } from './copy-in.js';
import {
  Signal,
  writeCommandComplete,
  writeCopyResponse,
  writeParameterStatus,
  writeReport,
  writeSignal,
} from './messages/backend.js';
import { ALL_TEXT } from './messages/format-codes.js';
import { RowEncoder } from './messages/row-encoder.js';
import type { Channel } from './transport/channel.js';
import type { Outbox } from './transport/outbox.js';

/** Turns a session's answers into messages, and makes it wait for a client that reads slowly. */
export class Replies implements SessionClient {
  /** The source of the settings that decide how values print. */
  session: Pick<Session, 'formatSettings'> = { formatSettings: DEFAULT_FORMAT_SETTINGS };
  /** The data that the running statement has asked the client for. */
  copy: CopyIn | undefined;
  arrivals = 0;
  private encoder = RowEncoder.of([], ALL_TEXT);
  private wakeWriter: (() => void) | undefined;

  /** `resume` is called when the statement starts to wait for the client, or can take more of its input. */
  constructor(
    private readonly outbox: Outbox,
    private readonly channel: Channel,
    private readonly resume: () => void,
  ) {}

  startRows(columns: readonly ResultColumn[], formats: readonly number[] | undefined): void {
    this.encoder = RowEncoder.of(columns, formats ?? ALL_TEXT);
    if (formats === undefined) this.encoder.describe(this.outbox.out);
  }

  row(values: readonly Value[]): Pending {
    this.encoder.row(this.outbox.out, values, this.session.formatSettings);
    return this.sendIfFull();
  }

  rows(batch: Batch, from: number, to: number, signal: AbortSignal): Pending {
    for (let position = from; position < to; ) {
      position = this.encoder.rows(this.outbox.out, batch, position, to, this.session.formatSettings);
      poll(this.outbox.out.length);
      const drained = this.sendIfFull();
      // A statement that was stopped meanwhile has given up its batch.
      if (drained !== undefined)
        return drained.then(() => (signal.aborted ? undefined : this.rows(batch, position, to, signal)));
    }
    return undefined;
  }

  complete(tag: string): void {
    writeCommandComplete(this.outbox.out, tag);
  }

  suspended(): void {
    writeSignal(this.outbox.out, Signal.portalSuspended);
  }

  empty(): void {
    writeSignal(this.outbox.out, Signal.emptyQuery);
  }

  hasLeft(): boolean {
    return this.channel.hasHungUp();
  }

  notice(notice: Notice): void {
    writeReport(this.outbox.out, notice.severity, notice);
    this.outbox.flush();
  }

  parameterStatus(name: string, value: string): void {
    writeParameterStatus(this.outbox.out, name, value);
  }

  copyIn(format: 'text' | 'binary', columnCount: number): AsyncIterable<Uint8Array> {
    writeCopyResponse(this.outbox.out, 'in', format, columnCount);
    this.outbox.flush();
    const copy = new CopyIn(this.resume);
    this.copy = copy;
    this.resume();
    return copy;
  }

  startCopyOut(format: 'text' | 'binary', columnCount: number): void {
    writeCopyResponse(this.outbox.out, 'out', format, columnCount);
  }

  copyOut(messages: Uint8Array): Pending {
    this.outbox.append(messages);
    return this.channel.isBlocked && !this.outbox.isFull ? this.untilDrained() : this.sendIfFull();
  }

  endCopyOut(): void {
    writeSignal(this.outbox.out, Signal.copyDone);
  }

  /** The client has read everything. */
  drained(): void {
    this.wakeWriter?.();
    this.wakeWriter = undefined;
  }

  private sendIfFull(): Pending {
    if (!this.outbox.isFull) return undefined;
    this.outbox.flush();
    return this.channel.isBlocked ? this.untilDrained() : undefined;
  }

  private untilDrained(): Promise<void> {
    return new Promise((resolve) => {
      this.wakeWriter = resolve;
      this.resume();
    });
  }
}
