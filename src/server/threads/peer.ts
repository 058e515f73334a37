import { MessagePort, receiveMessageOnPort, type Worker } from 'node:worker_threads';
import { SqlError, type SqlErrorData, SqlState } from '../../types/sql-error.js';

/** Functions whose arguments and results are plain data. */
type Methods<T> = { [Name in keyof T]: (...parameters: never[]) => unknown };

type Message =
  | { readonly kind: 'call'; readonly id: number | undefined; readonly name: string; readonly parameters: never[] }
  | { readonly kind: 'result'; readonly id: number; readonly value: unknown }
  | { readonly kind: 'error'; readonly id: number; readonly error: SqlErrorData };

interface Waiter {
  resolve(value: never): void;
  reject(error: SqlError): void;
}

/** Calls the methods that another thread offers, and offers it methods in return. Calls start in the order made. */
export class Peer<Remote extends Methods<Remote>, Local extends Methods<Local>> {
  private readonly waiters = new Map<number, Waiter>();
  private nextId = 0;
  private isGone = false;

  constructor(
    private readonly port: MessagePort | Worker,
    private readonly local: Local,
  ) {
    port.on('message', (message: Message) => this.receive(message));
  }

  call<Name extends keyof Remote & string>(
    name: Name,
    ...parameters: Parameters<Remote[Name]>
  ): Promise<Awaited<ReturnType<Remote[Name]>>> {
    if (this.isGone) return Promise.reject(threadGone());
    return new Promise((resolve, reject) => {
      const id = this.nextId++;
      this.waiters.set(id, { resolve, reject });
      this.send({ kind: 'call', id, name, parameters });
    });
  }

  /** A call that needs no answer. If it throws, that is an uncaught error of the other thread. */
  notify<Name extends keyof Remote & string>(name: Name, ...parameters: Parameters<Remote[Name]>): void {
    this.send({ kind: 'call', id: undefined, name, parameters });
  }

  /** Handles the messages that are waiting, for a worker that is kept from its event loop. */
  receiveWaiting(): void {
    const { port } = this;
    if (!(port instanceof MessagePort)) return;
    for (let next = receiveMessageOnPort(port); next !== undefined; next = receiveMessageOnPort(port)) {
      this.receive(next.message);
    }
  }

  /** The other thread has ended: fails every call that it did not answer. */
  abandon(): void {
    this.isGone = true;
    for (const waiter of this.waiters.values()) waiter.reject(threadGone());
    this.waiters.clear();
  }

  private receive(message: Message): void {
    if (message.kind === 'call') {
      const invoke = (): unknown => this.local[message.name as keyof Local](...message.parameters);
      if (message.id === undefined) invoke();
      else void this.answer(message.id, invoke);
      return;
    }
    const waiter = this.waiters.get(message.id);
    this.waiters.delete(message.id);
    if (message.kind === 'result') waiter?.resolve(message.value as never);
    else waiter?.reject(SqlError.fromData(message.error));
  }

  private async answer(id: number, invoke: () => unknown): Promise<void> {
    try {
      const value = invoke();
      // An await would keep `receiveWaiting` from answering.
      this.send({ kind: 'result', id, value: value instanceof Promise ? await value : value });
    } catch (error) {
      this.send({ kind: 'error', id, error: SqlError.from(error).toData() });
    }
  }

  private send(message: Message): void {
    this.port.postMessage(message);
  }
}

function threadGone(): SqlError {
  return new SqlError(SqlState.internalError, 'the session thread has stopped');
}
