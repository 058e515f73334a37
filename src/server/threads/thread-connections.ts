import type { MessagePort } from 'node:worker_threads';
import type { Engine } from '../../engine/engine.js';
import { tidySoon } from '../../engine/threads/garbage.js';
import type { ProcessInfo } from '../../sql/session/session-host.js';
import { whileThreadIsHeld } from '../../types/interrupts.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { Connection } from '../../wire/connection.js';
import type { AcceptedSocket } from '../../wire/transport/channel.js';
import { ThreadLog } from '../logging/thread-log.js';
import { ConnectionRecorder } from '../monitoring/connection-recorder.js';
import { Counters } from '../monitoring/counters.js';
import { HoldReporter } from './hold-reporter.js';
import { MemoryWatch } from './memory-watch.js';
import { Peer } from './peer.js';
import { serverStoppingError } from './stopping-error.js';
import { ThreadHost } from './thread-host.js';
import type { Interruption, MainMethods, SessionThreadData, SessionThreadMethods } from './thread-methods.js';

/** The connections of one session thread. */
export class ThreadConnections {
  private readonly connections = new Map<number, Connection>();
  private readonly main: Peer<MainMethods, SessionThreadMethods>;
  private readonly host: ThreadHost;
  private readonly log: ThreadLog;
  private readonly counters: Counters;

  constructor(engine: Engine, port: MessagePort, data: SessionThreadData) {
    this.main = new Peer<MainMethods, SessionThreadMethods>(port, {
      ping: () => undefined,
      configure: (configuration) => {
        this.log.level = configuration.settings.RAY_LOG_LEVEL;
        this.host.configure(configuration);
      },
      processes: () => this.processes(),
      interrupt: (processId, interruption) => this.interrupt(processId, interruption),
      drain: () => this.drain(),
    });
    this.log = new ThreadLog(data.configuration.settings.RAY_LOG_LEVEL, data.logBacklog, (entry) =>
      this.main.notify('log', entry),
    );
    this.host = new ThreadHost(engine, this.main, this.log, data.configuration);
    this.counters = new Counters(data.counters);
    const holds = new HoldReporter((isHeld) => this.main.notify('held', isHeld));
    const memory = new MemoryWatch();
    whileThreadIsHeld((heldMs) => {
      holds.note(heldMs);
      this.main.receiveWaiting();
      memory.check();
    });
  }

  accept(processId: number, socket: AcceptedSocket | undefined): void {
    if (socket === undefined) {
      this.log.write('fault', 'a connection was dropped because jdbserv is out of file descriptors; raise "ulimit -n"');
      this.main.notify('closed', processId);
      return;
    }
    const recorder = new ConnectionRecorder(processId, () => connection, this.counters, this.log);
    const connection: Connection = new Connection(socket, processId, this.host, recorder);
    this.connections.set(processId, connection);
    void connection.closed
      .then(
        () => recorder.closed(),
        (error: unknown) => recorder.failed(SqlError.from(error)),
      )
      .finally(() => {
        this.connections.delete(processId);
        // Its prepared statements may have taken hundreds of megabytes.
        tidySoon();
        this.main.notify('closed', processId);
      });
  }

  private processes(): ProcessInfo[] {
    return [...this.connections].flatMap(([processId, connection]) => {
      const activity = connection.activity();
      return activity === undefined ? [] : [{ ...activity, processId, clientAddress: connection.address }];
    });
  }

  private interrupt(processId: number, interruption: Interruption): boolean {
    const connection = this.connections.get(processId);
    if (connection === undefined) return false;
    if (interruption.kind === 'cancel request' && !connection.hasSecretKey(interruption.secretKey)) return false;
    if (interruption.kind === 'terminate') connection.terminate(SqlError.fromData(interruption.reason));
    else connection.cancel(new SqlError(SqlState.queryCanceled, 'canceling statement due to user request'));
    return true;
  }

  private async drain(): Promise<void> {
    const connections = [...this.connections.values()];
    for (const connection of connections) connection.terminate(serverStoppingError());
    await Promise.allSettled(connections.map(({ closed }) => closed));
  }
}
