import type { Duplex } from 'node:stream';
import type { Client } from 'pg';
import type { Address } from '../address.js';
import { canceledError } from '../jaguar-error.js';
import type { ConnectOptions } from '../options.js';
import { logIn } from './log-in.js';
import { fromServerNotice, type MessageSender } from './pg.js';
import { Request, type RequestPlan, type ResultSink } from './request.js';
import { RowSkipper } from './row-skipper.js';
import { type CancelKey, sendCancel } from './send-cancel.js';

export type TransactionStatus = 'idle' | 'open' | 'failed';

const STATUSES: Readonly<Record<string, TransactionStatus>> = { I: 'idle', T: 'open', E: 'failed' };
/** A cancel that overtakes its statement is ignored, so it is sent again at growing intervals. */
const FIRST_CANCEL_REPEAT_MS = 50;

/** A session on one server. It runs one request at a time, and is useless once `isLost`. */
export class ServerConnection {
  /** As of the last request that ended. */
  transactionStatus: TransactionStatus = 'idle';
  isLost = false;
  /** What the server reports: `database`, `server_version` and the rest. */
  readonly parameters = new Map<string, string>();

  #client!: Client;
  #cancelKey: CancelKey = { processID: 0, secretKey: 0 };
  #request: Request | undefined;
  #onRequestEnd: (() => void) | undefined;

  private constructor(readonly address: Address) {}

  static async open(address: Address, options: ConnectOptions): Promise<ServerConnection> {
    const opened = new ServerConnection(address);
    opened.#client = await logIn(address, options, (client) => {
      client.on('error', () => client.connection.stream.destroy());
      client.on('notice', (notice) => options.onNotice?.(fromServerNotice(notice)));
      client.connection.on('parameterStatus', ({ parameterName, parameterValue }) => {
        opened.parameters.set(parameterName, parameterValue);
      });
      client.connection.on('backendKeyData', (key: CancelKey) => {
        opened.#cancelKey = key;
      });
    });
    opened.#watch();
    return opened;
  }

  #watch(): void {
    const { stream } = this.#client.connection;
    const [parse] = stream.listeners('data') as ((bytes: Buffer) => void)[];
    const skipper = new RowSkipper(parse, () => this.#request?.discardsRow() === true);
    stream.on('data', (chunk: Buffer) => skipper.push(chunk)).off('data', parse);
    this.#client.connection.on('readyForQuery', ({ status }) => {
      this.transactionStatus = STATUSES[status];
      this.#onRequestEnd?.();
    });
    const lose = (): void => {
      this.isLost = true;
      this.#onRequestEnd?.();
    };
    this.#client.on('error', lose).on('end', lose);
  }

  /** Resolves when the server is ready again or the connection is lost. The request says how it went. */
  async run(plan: RequestPlan, sink: ResultSink, signal?: AbortSignal): Promise<Request> {
    const sender = this.#client.connection as unknown as MessageSender;
    const request = new Request(sender, plan, sink);
    this.#request = request;
    let hasEnded = false;
    let canceling: Promise<void> | undefined;
    let repeat: NodeJS.Timeout | undefined;
    const cancel = (delayMs: number): void => {
      request.interrupt(canceledError());
      canceling = request.holdDuring(sendCancel(this.address, this.#cancelKey)).then(() => {
        if (!hasEnded) repeat = setTimeout(cancel, delayMs, delayMs * 2);
      });
    };
    const stop = (): void => {
      if (canceling === undefined) cancel(FIRST_CANCEL_REPEAT_MS);
    };
    request.onAbandoned = stop;
    signal?.addEventListener('abort', stop);

    await new Promise<void>((resolve) => {
      this.#onRequestEnd = resolve;
      this.#client.query(request);
    });
    hasEnded = true;
    this.#request = undefined;
    clearTimeout(repeat);
    signal?.removeEventListener('abort', stop);
    request.end();
    if (!this.isLost) await canceling;
    return request;
  }

  /** Hands the logged-in socket to a caller that speaks the protocol itself. */
  detach(): Duplex {
    return this.#client.connection.stream.removeAllListeners('data');
  }

  /** The server rolls back whatever is unfinished. */
  async close(): Promise<void> {
    const ended = this.#client.end();
    // Waiting for the server to close its side would hang on one that has stopped answering.
    const { stream } = this.#client.connection;
    stream.once('finish', () => stream.destroy());
    await ended;
  }
}
