import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Connection, FieldDef, Submittable } from 'pg';
import { ClientState, JaguarError } from '../jaguar-error.js';
import type { Column } from '../values.js';
import type { CopyMessages } from './copy-source.js';
import { fromServerError, type MessageSender, pg } from './pg.js';

/** Takes results as they arrive. While a promise that it returned is pending, no more is read from the server. */
export interface ResultSink {
  /** Whether it has no use for the rows that follow a cancel, even if the statement turns out to have finished. */
  readonly stopsAtCancel?: boolean;
  columns(columns: readonly Column[]): void;
  /** The values in the server's text form. */
  row(texts: (string | null)[]): Promise<void> | undefined;
  /** `bytes` is valid only during the call. */
  copyData(bytes: Buffer): Promise<void> | undefined;
  /** One statement has ended, with a tag such as `INSERT 0 2`. */
  complete(tag: string): void;
}

export interface RequestPlan {
  readonly text: string;
  /** With none, the text may hold several statements. */
  readonly parameters: readonly (string | null)[];
  /** The data for the statement with this index, when the server asks for it. */
  copySource(statementIndex: number): CopyMessages;
}

/** Node reads megabytes in one turn of its event loop, and a Ctrl-C or a timer would wait for all those rows. */
const ROWS_PER_TURN = 4096;

/** One exchange with the server, from a query to ReadyForQuery. pg calls the `handle` methods. */
export class Request implements Submittable {
  /** The tags of the statements that have ended. */
  readonly tags: string[] = [];
  /** The first failure: the server's, the socket's, or that of the sink or the data source. */
  error: Error | undefined;
  /** Whether the server sent an error, first or not. */
  hasServerFailed = false;
  /** Whether the sink has had anything, so that running the request again would repeat it. */
  hasDelivered = false;
  /** Whether the server is waiting for data, and so cannot have committed the statement. */
  isSendingData = false;
  /** Called when the sink fails, so that the server's work can be stopped. */
  onAbandoned: (() => void) | undefined;

  /** Whether the sink has missed part of the result. */
  hasDiscarded = false;

  #isDiscarding = false;
  #isInterrupted = false;
  #hasEnded = false;
  #holdCount = 0;
  #rowCount = 0;
  #waitingFor: Promise<void> | undefined;

  constructor(
    private readonly sender: MessageSender,
    private readonly plan: RequestPlan,
    private readonly sink: ResultSink,
  ) {}

  submit(_connection: Connection): void {
    const { sender, plan } = this;
    if (plan.parameters.length === 0) {
      sender.query(plan.text);
      return;
    }
    sender.stream.cork();
    sender.parse({ text: plan.text });
    sender.bind({ values: plan.parameters });
    sender.describe({ type: 'P' });
    sender.execute({});
    sender.sync();
    sender.stream.uncork();
  }

  /** Stops sending data, and reads on even if the sink is full: a blocked server could not report a cancel. */
  interrupt(reason: Error): void {
    this.#isInterrupted = true;
    if (this.isSendingData) {
      this.error ??= reason;
      this.#endData(() => this.sender.sendCopyFail(reason.message));
    } else if (this.#waitingFor !== undefined) {
      this.#isDiscarding = true;
      this.#regulate();
    }
  }

  /** Call it as a row arrives. If it gives true, the row need not be parsed. */
  discardsRow(): boolean {
    if (!this.#isDiscarding && !(this.#isInterrupted && this.sink.stopsAtCancel)) return false;
    this.hasDelivered = true;
    this.hasDiscarded = true;
    return true;
  }

  /** Reads nothing until `work` is done, since a flood of rows would leave the event loop no turn to do it. */
  async holdDuring(work: Promise<void>): Promise<void> {
    this.#holdCount++;
    this.#regulate();
    await work;
    this.#holdCount--;
    this.#regulate();
  }

  /** Leaves the socket flowing for the next request. */
  end(): void {
    this.onAbandoned = undefined;
    this.#hasEnded = true;
    this.sender.stream.resume();
  }

  handleRowDescription({ fields }: { fields: FieldDef[] }): void {
    const columns = fields.map(({ name, dataTypeID }) => ({ name, typeOid: dataTypeID }));
    this.#deliver(() => void this.sink.columns(columns));
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    this.#deliverRow(() => this.sink.row(fields));
  }

  handleCopyData({ chunk }: { chunk: Buffer }): void {
    this.#deliverRow(() => this.sink.copyData(chunk));
  }

  handleCommandComplete({ text }: { text: string }): void {
    this.hasDelivered = true;
    this.tags.push(text);
    this.#deliver(() => void this.sink.complete(text));
  }

  handleEmptyQuery(): void {}

  handleReadyForQuery(): void {}

  handleError(error: Error): void {
    if (!(error instanceof pg.DatabaseError)) return;
    this.hasServerFailed = true;
    this.error ??= fromServerError(error);
    if (this.isSendingData) this.#endData(() => undefined);
  }

  handleCopyInResponse(): void {
    this.isSendingData = true;
    this.#sendData().catch((error) => {
      if (this.isSendingData) this.interrupt(error);
    });
  }

  async #sendData(): Promise<void> {
    const { stream } = this.sender;
    for await (const message of this.plan.copySource(this.tags.length)) {
      if (!this.isSendingData || !stream.writable) return;
      // The callback means that the socket is done with the buffer, which the source then fills again.
      await new Promise((written) => stream.write(message, written));
      // Asking for more would report progress on a statement that has ended.
      if (!this.isSendingData) return;
    }
    if (this.isSendingData && stream.writable) this.#endData(() => this.sender.endCopyFrom());
  }

  #endData(sendLastMessage: () => void): void {
    this.isSendingData = false;
    sendLastMessage();
    // The server passed over the first Sync, which reached it during the copy.
    if (this.plan.parameters.length > 0) this.sender.sync();
  }

  #deliverRow(give: () => Promise<void> | undefined): void {
    this.hasDelivered = true;
    if (++this.#rowCount % ROWS_PER_TURN === 0) void this.holdDuring(nextTurn());
    this.#deliver(give);
  }

  #deliver(give: () => Promise<void> | undefined): void {
    if (this.#isDiscarding) {
      this.hasDiscarded = true;
      return;
    }
    try {
      const room = give();
      if (room !== undefined && room !== this.#waitingFor) this.#pauseUntil(room);
    } catch (error) {
      this.#abandon(error);
    }
  }

  #regulate(): void {
    if (this.#hasEnded) return;
    if (this.#holdCount > 0 || (this.#waitingFor !== undefined && !this.#isDiscarding)) this.sender.stream.pause();
    else this.sender.stream.resume();
  }

  #pauseUntil(room: Promise<void>): void {
    this.#waitingFor = room;
    this.#regulate();
    room.then(
      () => {
        if (this.#waitingFor !== room) return;
        this.#waitingFor = undefined;
        this.#regulate();
      },
      (error) => this.#abandon(error),
    );
  }

  #abandon(error: unknown): void {
    this.error ??= error instanceof Error ? error : new JaguarError(ClientState.canceled, String(error));
    this.#isDiscarding = true;
    this.#regulate();
    this.onAbandoned?.();
  }
}
