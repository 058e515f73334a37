import { BufferedOutput } from './buffered-output.js';
import type { ResultSink } from './connection/request.js';
import type { TransactionStatus } from './connection/server-connection.js';
import { ClientState, JaguarError } from './jaguar-error.js';
import type { QueryOptions } from './options.js';
import { OutgoingQuery } from './outgoing-query.js';
import { streamRows } from './row-stream.js';
import { kindOf } from './text/statement-kind.js';
import { splitStatements } from './text/statement-splitter.js';
import { type Column, type Parameter, type Row, rowParser } from './values.js';

export interface QueryResult<R = Row> {
  readonly columns: readonly Column[];
  readonly rows: R[];
  /** Such as `SELECT`, `INSERT` or `CREATE TABLE`. A load reports `COPY`. */
  readonly command: string;
  /** The rows returned, changed or loaded. */
  readonly rowCount: number;
}

/** Splits a tag such as `INSERT 0 2`. */
export function parseTag(tag: string): { readonly command: string; readonly rowCount?: number } {
  const count = / (?:0 )?(\d+)$/.exec(tag);
  return count === null ? { command: tag } : { command: tag.slice(0, count.index), rowCount: Number(count[1]) };
}

/** Where statements run: on a server, or in the embedded engine. It is given one query at a time. */
export interface QuerySession {
  readonly database: string;
  readonly transactionStatus: TransactionStatus;
  run(query: OutgoingQuery, sink: ResultSink, signal?: AbortSignal): Promise<void>;
  close(): Promise<void>;
}

/** One session. Calls made while another is under way wait their turn. */
export class Queryable {
  #lastCall: Promise<unknown> = Promise.resolve();
  #isStreaming = false;

  constructor(private readonly session: QuerySession) {}

  /** The database in use, which follows `use`. */
  get database(): string {
    return this.session.database;
  }

  get transactionStatus(): TransactionStatus {
    return this.session.transactionStatus;
  }

  /**
   * Runs SQL, with `$1`, `$2`… standing for `parameters`, and returns all its rows. Without parameters
   * the text may hold several statements, which commit together; the result is that of the last.
   */
  async query<R = Row>(
    sql: string,
    parameters: readonly Parameter[] = [],
    options: QueryOptions = {},
  ): Promise<QueryResult<R>> {
    const output = options.output && new BufferedOutput(options.output);
    let result: QueryResult = { columns: [], rows: [], command: '', rowCount: 0 };
    let columns: readonly Column[] = [];
    let rows: Row[] = [];
    let parse: ReturnType<typeof rowParser>;
    await this.execute(sql, parameters, options, {
      columns(described) {
        columns = described;
        parse = rowParser(described);
      },
      row: (texts) => void rows.push(parse(texts)),
      copyData(bytes) {
        if (output !== undefined) return output.write(bytes);
        throw new JaguarError(ClientState.invalidParameter, 'the statement writes to stdout, and no output was given', {
          hint: 'Pass a writable stream as the option "output".',
        });
      },
      complete(tag) {
        result = { columns, rows, rowCount: rows.length, ...parseTag(tag) };
        [columns, rows] = [[], []];
      },
    });
    await output?.flush();
    return result as QueryResult<R>;
  }

  /** Yields rows as they arrive, and reads from the server no faster than they are taken. */
  async *stream<R = Row>(
    sql: string,
    parameters: readonly Parameter[] = [],
    options: Pick<QueryOptions, 'signal'> = {},
  ): AsyncGenerator<R> {
    const left = new AbortController();
    const signal = options.signal ? AbortSignal.any([options.signal, left.signal]) : left.signal;
    const run = async (sink: ResultSink): Promise<void> => {
      const running = this.execute(sql, parameters, { signal }, sink);
      if (this.#isStreaming) return running;
      this.#isStreaming = true;
      await running.finally(() => {
        this.#isStreaming = false;
      });
    };
    // A cancel would undo a write or fail the open transaction, which a `break` does not ask for.
    const onLeft = (): void => {
      const [first, ...others] = splitStatements(sql);
      const isRead = others.length === 0 && kindOf(first.text) === 'read';
      if (isRead && this.transactionStatus === 'idle') left.abort();
    };
    yield* streamRows(run, onLeft) as AsyncGenerator<R>;
  }

  /** The form beneath `query` and `stream`: gives `sink` every result in the server's text form. */
  execute(sql: string, parameters: readonly Parameter[], options: QueryOptions, sink: ResultSink): Promise<void> {
    if (this.#isStreaming) {
      // Waiting would never end if the call comes from inside the loop that reads the stream.
      const hint = 'Read the stream to its end first, or use a second client.';
      return Promise.reject(new JaguarError(ClientState.busy, 'the client is streaming a result', { hint }));
    }
    const call = this.#lastCall.then(async () => {
      const query = await OutgoingQuery.open(sql, parameters, options);
      try {
        await this.session.run(query, sink, options.signal);
      } finally {
        query.close();
      }
    });
    this.#lastCall = call.catch(() => undefined);
    return call;
  }

  /** Ends the session at once. The server stops a running statement and rolls back an open transaction. */
  close(): Promise<void> {
    return this.session.close();
  }
}
