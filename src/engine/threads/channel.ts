import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { SqlError, type SqlErrorData, SqlState } from '../../types/sql-error.js';

type Message =
  | { readonly kind: 'call'; readonly id: number; readonly method: string; readonly argument: unknown }
  | { readonly kind: 'cancel'; readonly id: number }
  | { readonly kind: 'result'; readonly id: number; readonly value: unknown }
  | { readonly kind: 'error'; readonly id: number; readonly error: SqlErrorData; readonly stack: string | undefined };

/** A value with the buffers in it that should move to the other thread instead of being copied. */
export interface Parcel<T = unknown> {
  readonly content: T;
  readonly transfer: readonly ArrayBuffer[];
}

/** `signal` makes the signal on demand, as most calls never need one and it is slow to make. */
export type Handler = (argument: never, signal: () => AbortSignal) => Promise<unknown>;

interface Call {
  resolve(value: unknown): void;
  reject(error: unknown): void;
  readonly signal: AbortSignal | undefined;
}

/** Waiting calls are polled for an abort this often, which costs far less than a listener on each. */
const ABORT_POLL_MS = 10;

/**
 * Calls between two threads, in both directions. Small messages of one turn of the event loop go as
 * one, since waking a thread costs more than all else here. A Parcel goes at once.
 */
export class Channel {
  private readonly calls = new Map<number, Call>();
  private readonly served = new Map<number, AbortController | undefined>();
  private readonly outbox: Message[] = [];
  private lastId = 0;
  private watchdog: NodeJS.Timeout | undefined;
  private closedBy: SqlError | undefined;
  private onIdle: (() => void) | undefined;

  /** The port keeps its thread alive only while a call waits for an answer, unless `isServer`. */
  constructor(
    private readonly port: MessagePort,
    private readonly handlers: Readonly<Record<string, Handler>>,
    private readonly isServer = false,
  ) {
    port.on('message', (messages: Message[]) => {
      for (const message of messages) this.receive(message);
    });
    if (!isServer) port.unref();
  }

  /** After an abort it still waits for the other side, which may finish even so. */
  call<T>(method: string, argument: unknown, signal?: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.closedBy !== undefined) throw this.closedBy;
      signal?.throwIfAborted();
      const id = ++this.lastId;
      this.send({ kind: 'call', id, method, argument }, argument);
      if (this.calls.size === 0) this.port.ref();
      this.calls.set(id, { resolve, reject, signal });
      if (signal !== undefined) this.watchdog ??= setTimeout(() => this.forwardAborts(), ABORT_POLL_MS).unref();
    });
  }

  /** Acts on the cancels that are waiting, for a thread that is kept from its event loop. The rest follows in order. */
  receiveCancels(): void {
    for (let next = receiveMessageOnPort(this.port); next !== undefined; next = receiveMessageOnPort(this.port)) {
      for (const message of next.message as Message[]) {
        if (message.kind === 'cancel') this.receive(message);
        // A cancel is repeated, since its call may be among those put off.
        queueMicrotask(() => this.receive(message));
      }
    }
  }

  /** Fails the calls made, aborts those being served, and resolves when the latter have ended. */
  async close(reason: SqlError): Promise<void> {
    this.closedBy = reason;
    this.port.close();
    for (const call of this.calls.values()) call.reject(reason);
    this.calls.clear();
    for (const controller of this.served.values()) controller?.abort(reason);
    if (this.served.size === 0) return;
    await new Promise<void>((resolve) => {
      this.onIdle = resolve;
    });
  }

  private forwardAborts(): void {
    this.watchdog = undefined;
    for (const [id, { signal }] of this.calls) {
      if (signal?.aborted) this.send({ kind: 'cancel', id });
      else if (signal !== undefined) this.watchdog ??= setTimeout(() => this.forwardAborts(), ABORT_POLL_MS).unref();
    }
  }

  private receive(message: Message): void {
    if (message.kind === 'call') {
      this.serve(message.id, message.method, message.argument);
    } else if (message.kind === 'cancel') {
      this.served.get(message.id)?.abort(new SqlError(SqlState.queryCanceled, 'cancelled'));
    } else {
      const call = this.calls.get(message.id);
      this.calls.delete(message.id);
      if (this.calls.size === 0 && !this.isServer) this.port.unref();
      if (message.kind === 'result') call?.resolve(message.value);
      else if (call?.signal?.aborted && message.error.code === SqlState.queryCanceled) call.reject(call.signal.reason);
      else call?.reject(Object.assign(SqlError.fromData(message.error), { stack: message.stack }));
    }
  }

  private async serve(id: number, method: string, argument: unknown): Promise<void> {
    this.served.set(id, undefined);
    const signal = (): AbortSignal => {
      const controller = this.served.get(id) ?? new AbortController();
      this.served.set(id, controller);
      return controller.signal;
    };
    try {
      const value = await this.handlers[method](argument as never, signal);
      this.send({ kind: 'result', id, value }, value);
    } catch (error) {
      this.send({
        kind: 'error',
        id,
        error: SqlError.from(error).toData(),
        stack: (error as Error | undefined)?.stack,
      });
    }
    this.served.delete(id);
    if (this.served.size === 0) this.onIdle?.();
  }

  private send(message: Message, payload?: unknown): void {
    if (isParcel(payload)) this.port.postMessage([message], payload.transfer);
    else if (this.outbox.push(message) === 1) setImmediate(() => this.port.postMessage(this.outbox.splice(0)));
  }
}

function isParcel(value: unknown): value is Parcel {
  return typeof value === 'object' && value !== null && 'transfer' in value;
}
