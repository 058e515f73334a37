import type { Engine } from '../../engine/engine.js';
import type { DataType } from '../../types/data-type.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { parseText } from '../../types/text-input.js';
import { formatText } from '../../types/text-output.js';
import type { Value } from '../../types/value.js';
import { type Batch, rowValues } from '../executor/batch.js';
import { openSession } from './open-session.js';
import type { Pending, Session } from './session.js';
import type { Notice, ResultColumn, SessionClient } from './session-client.js';
import type { Login, SessionHost } from './session-host.js';

/** Values in PostgreSQL's text form. */
export type TextRow = (string | null)[];

export interface LocalRequest {
  readonly text: string;
  /** With none, the text may hold several statements. */
  readonly parameters: Readonly<TextRow>;
  /** The data for the statement with this index, if it reads from stdin. */
  input?(statementIndex: number): AsyncIterable<Uint8Array>;
}

/** A method that returns a promise holds the statement up until it resolves. */
export interface LocalSink {
  columns(columns: readonly ResultColumn[]): void;
  row(texts: TextRow): Pending;
  /** `bytes` is valid only during the call. */
  copyData(bytes: Buffer): Pending;
  complete(tag: string): void;
}

const COPY_DATA_HEADER_BYTES = 5;

/** A session for a program in the same process. It runs one request at a time. */
export class LocalConnection {
  readonly session: Session;
  readonly processId: number;
  private readonly client: LocalClient;

  constructor(engine: Engine, host: SessionHost, login: Login, onNotice: (notice: Notice) => void = () => {}) {
    this.processId = login.processId;
    this.client = new LocalClient(onNotice, () => this.session);
    this.session = openSession(engine, host, this.client, login);
  }

  /** The result of the text's last statement. */
  async query(text: string): Promise<{ readonly rows: TextRow[]; readonly tag: string }> {
    let result = { rows: [] as TextRow[], tag: '' };
    let rows: TextRow[] = [];
    const complete = (tag: string): void => {
      result = { rows, tag };
      rows = [];
    };
    await this.run(
      { text, parameters: [] },
      { columns() {}, row: (texts) => void rows.push(texts), copyData: () => undefined, complete },
    );
    return result;
  }

  async run(request: LocalRequest, sink: LocalSink, signal?: AbortSignal): Promise<void> {
    const cancelled = (): SqlError => new SqlError(SqlState.queryCanceled, 'canceling statement due to user request');
    if (signal?.aborted) throw cancelled();
    const cancel = (): void => this.session.cancel(cancelled());
    signal?.addEventListener('abort', cancel);
    this.client.exchange = { request, sink, statementIndex: 0 };
    try {
      await (request.parameters.length === 0 ? this.session.query(request.text) : this.runWithParameters(request));
    } finally {
      this.client.exchange = undefined;
      signal?.removeEventListener('abort', cancel);
    }
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private async runWithParameters({ text, parameters }: LocalRequest): Promise<void> {
    const { session } = this;
    const parsing = session.parse('', text, []);
    // With no pause between the steps, a cancel always finds the statement running.
    if (parsing !== undefined) await parsing;
    const statement = session.statement('');
    session.bind('', statement, this.decode(parameters, statement.parameterTypes), []);
    await session.execute(session.portal(''), 0, true);
    await session.sync();
  }

  private decode(texts: Readonly<TextRow>, types: readonly DataType[]): Value[] {
    try {
      if (texts.length !== types.length) {
        throw new SqlError(
          SqlState.protocolViolation,
          `the statement takes ${types.length} parameters, but ${texts.length} were given`,
        );
      }
      return texts.map((text, i) => {
        if (text?.includes('\0')) {
          throw new SqlError(SqlState.characterNotInRepertoire, `parameter $${i + 1} holds the character zero`);
        }
        return text === null ? null : parseText(types[i], text, this.session.formatSettings);
      });
    } catch (error) {
      this.session.fail();
      throw error;
    }
  }
}

class LocalClient implements SessionClient {
  exchange: { readonly request: LocalRequest; readonly sink: LocalSink; statementIndex: number } | undefined;
  private types: readonly DataType[] = [];

  constructor(
    readonly notice: (notice: Notice) => void,
    private readonly session: () => Session,
  ) {}

  startRows(columns: readonly ResultColumn[]): void {
    this.types = columns.map(({ type }) => type);
    this.exchange?.sink.columns(columns);
  }

  row(values: readonly Value[]): Pending {
    const { formatSettings } = this.session();
    return this.exchange?.sink.row(
      values.map((value, i) => (value === null ? null : formatText(this.types[i], value, formatSettings))),
    );
  }

  /** The batch goes whole, because it is gone once a cancelled statement stops waiting. */
  rows(batch: Batch, from: number, to: number): Pending {
    let room: Pending;
    for (let position = from; position < to; position++)
      room = this.row(rowValues(this.types, batch, position)) ?? room;
    return room;
  }

  complete(tag: string): void {
    if (this.exchange === undefined) return;
    this.exchange.statementIndex++;
    this.exchange.sink.complete(tag);
  }

  copyIn(): AsyncIterable<Uint8Array> {
    const input = this.exchange?.request.input?.(this.exchange.statementIndex);
    if (input !== undefined) return input;
    throw new SqlError(SqlState.invalidParameterValue, 'the statement reads from stdin, and no data was given');
  }

  copyOut(messages: Uint8Array): Pending {
    const bytes = Buffer.from(messages.buffer, messages.byteOffset, messages.length);
    let room: Pending;
    for (let at = 0; at < bytes.length; ) {
      const end = at + 1 + bytes.readUInt32BE(at + 1);
      room = this.exchange?.sink.copyData(bytes.subarray(at + COPY_DATA_HEADER_BYTES, end)) ?? room;
      at = end;
    }
    return room;
  }

  // These only frame a conversation over a socket.
  suspended(): void {}
  empty(): void {}
  parameterStatus(): void {}
  startCopyOut(): void {}
  endCopyOut(): void {}
}
