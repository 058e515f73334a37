import type { Engine } from '../engine/engine.js';
import { LocalConnection } from '../sql/session/local-connection.js';
import type { Notice } from '../sql/session/session-client.js';
import type { HostSettings, Login, ProcessInfo, SessionHost } from '../sql/session/session-host.js';
import { SqlError, SqlState } from '../types/sql-error.js';

/** Stands where the server does for the sessions of one embedded database. */
export class EmbeddedHost implements SessionHost {
  settings: HostSettings = {
    hashJoinBufferBytes: 64 * 2 ** 20,
    statementTimeoutMs: 0,
    idleTransactionTimeoutMs: 0,
    loadDirectory: undefined,
    writeRefusal: undefined,
    configuration: new Map(),
  };
  private readonly connections = new Map<number, LocalConnection>();
  private lastProcessId = 0;

  constructor(private readonly engine: Engine) {}

  /** Close the connection with `disconnect`. */
  connect(login: Pick<Login, 'user' | 'database'>, onNotice?: (notice: Notice) => void): LocalConnection {
    const processId = ++this.lastProcessId;
    const connection = new LocalConnection(this.engine, this, { ...login, processId, settings: new Map() }, onNotice);
    this.connections.set(processId, connection);
    return connection;
  }

  async disconnect(connection: LocalConnection): Promise<void> {
    await connection.close();
    this.connections.delete(connection.processId);
  }

  async disconnectAll(): Promise<void> {
    await Promise.all([...this.connections.values()].map((connection) => this.disconnect(connection)));
  }

  async processes(): Promise<ProcessInfo[]> {
    return [...this.connections].map(([processId, { session }]) => ({
      ...session.activity(),
      processId,
      clientAddress: 'embedded',
    }));
  }

  async kill(processId: number, queryOnly: boolean): Promise<boolean> {
    const connection = this.connections.get(processId);
    if (connection === undefined) return false;
    // Not awaited, since a session may kill itself.
    if (!queryOnly) void this.disconnect(connection);
    else connection.session.cancel(new SqlError(SqlState.queryCanceled, 'canceling statement due to user request'));
    return true;
  }
}
