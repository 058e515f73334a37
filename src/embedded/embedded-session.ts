import type { CopyMessages } from '../client/connection/copy-source.js';
import type { ResultSink } from '../client/connection/request.js';
import { JaguarError, type Notice } from '../client/jaguar-error.js';
import type { OutgoingQuery } from '../client/outgoing-query.js';
import type { QuerySession } from '../client/queryable.js';
import type { LocalConnection, LocalRequest, LocalSink } from '../sql/session/local-connection.js';
import type { TransactionStatus } from '../sql/session/session.js';
import type { Login } from '../sql/session/session-host.js';
import { SqlError } from '../types/sql-error.js';
import { typeOid } from '../types/type-oids.js';
import type { EmbeddedHost } from './embedded-host.js';

const COPY_DATA_HEADER_BYTES = 5;

/** Does for the client's API what a connection to a server does, by calling the SQL layer. */
export class EmbeddedSession implements QuerySession {
  private readonly connection: LocalConnection;

  constructor(
    private readonly host: EmbeddedHost,
    login: Pick<Login, 'user' | 'database'>,
    onNotice?: (notice: Notice) => void,
  ) {
    try {
      this.connection = host.connect(login, ({ fields: { detail, hint }, ...notice }) =>
        onNotice?.({ ...notice, detail, hint }),
      );
    } catch (error) {
      throw asClientError(error);
    }
  }

  get database(): string {
    return this.connection.session.activity().database;
  }

  get transactionStatus(): TransactionStatus {
    return this.connection.session.transactionStatus;
  }

  async run(query: OutgoingQuery, sink: ResultSink, signal?: AbortSignal): Promise<void> {
    const { text, parameters } = query;
    const request: LocalRequest = {
      text,
      parameters,
      input: (statementIndex) => payloadsOf(query.copySource(statementIndex)),
    };
    const localSink: LocalSink = {
      columns: (columns) => sink.columns(columns.map(({ name, type }) => ({ name, typeOid: typeOid(type) }))),
      row: (texts) => sink.row(texts),
      copyData: (bytes) => sink.copyData(bytes),
      complete: (tag) => sink.complete(tag),
    };
    try {
      await this.connection.run(request, localSink, signal);
    } catch (error) {
      throw asClientError(error);
    }
  }

  close(): Promise<void> {
    return this.host.disconnect(this.connection);
  }
}

async function* payloadsOf(messages: CopyMessages): AsyncGenerator<Uint8Array> {
  for await (const message of messages) yield message.subarray(COPY_DATA_HEADER_BYTES);
}

/** So that a program handles the same errors with a server and without. */
export function asClientError(thrown: unknown): JaguarError {
  const { code, message, fields, cause } = SqlError.from(thrown);
  if (cause instanceof JaguarError) return cause;
  const error = new JaguarError(code, message, fields);
  if (cause !== undefined) error.cause = cause;
  return error;
}
