import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { EngineHost } from '../../engine/engine-host.js';
import type { ProcessInfo } from '../../sql/session/session-host.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Admission } from '../admission.js';
import type { LiveConfiguration } from '../configuration.js';
import type { Log } from '../logging/log.js';
import { Counters } from '../monitoring/counters.js';
import { SessionThread } from './session-thread.js';
import type { Interruption, ServerMethods } from './thread-methods.js';

/** Keeps a thread that cannot start from being tried in a tight loop. */
const RETRY_DELAY_MS = 1000;

/** The threads that run sessions. Each connection goes to the one with the fewest, and one that dies is replaced. */
export class SessionPool {
  /** One set for each place in the pool. It outlives the threads that fill the place. */
  readonly counters: readonly Counters[];
  replacedThreads = 0;
  private readonly threads = new Set<SessionThread>();
  private readonly running = new Set<SessionThread>();
  /** Connections that came while no thread was running. */
  private readonly waiting = new Map<number, Socket>();
  private isStopping = false;

  constructor(
    threadCount: number,
    private readonly engineHost: EngineHost,
    private readonly admission: Admission,
    private configuration: LiveConfiguration,
    private readonly log: Log,
  ) {
    this.counters = Array.from({ length: threadCount }, () => new Counters());
  }

  get runningThreads(): number {
    return this.running.size;
  }

  async start(): Promise<void> {
    await Promise.all(this.counters.map((counters) => this.startThread(counters)));
  }

  /** Takes a socket that nothing has read from. */
  accept(socket: Socket): void {
    const { processId, displacedId } = this.admission.arrive();
    if (displacedId !== undefined) this.displace(displacedId);
    this.waiting.set(processId, socket);
    this.handOutWaiting();
  }

  /** Resolves when every thread has taken it on. */
  async configure(configuration: LiveConfiguration): Promise<void> {
    this.configuration = configuration;
    await Promise.allSettled([...this.threads].map((thread) => thread.peer.call('configure', configuration)));
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    for (const socket of this.waiting.values()) socket.destroy();
    await Promise.all([...this.threads].map((thread) => thread.stop()));
  }

  private async startThread(counters: Counters): Promise<void> {
    const { engineHost, configuration, log } = this;
    const closed = (processId: number): void => this.admission.leave(processId);
    const thread = new SessionThread({
      engineHost,
      configuration,
      log,
      closed,
      methods: this.methods(),
      counters: counters.memory,
    });
    this.threads.add(thread);
    void thread.exited.then((cause) => {
      this.threads.delete(thread);
      if (this.running.delete(thread) && !this.isStopping) void this.replace(counters, cause);
    });
    await thread.started;
    this.running.add(thread);
    this.handOutWaiting();
  }

  private async replace(counters: Counters, cause: Error): Promise<void> {
    this.replacedThreads++;
    this.log.write('fault', 'a session thread died, and its connections with it; starting another', { err: cause });
    while (!this.isStopping) {
      try {
        return await this.startThread(counters);
      } catch (error) {
        if (!this.isStopping) this.log.write('fault', 'could not start a session thread; trying again', { err: error });
        await sleep(RETRY_DELAY_MS, undefined, { ref: false });
      }
    }
  }

  private handOutWaiting(): void {
    if (this.running.size === 0 || this.isStopping) return;
    for (const [processId, socket] of this.waiting) {
      const emptiest = [...this.running].reduce((a, b) => (b.load < a.load ? b : a));
      emptiest.adopt(socket, processId);
    }
    this.waiting.clear();
  }

  private displace(processId: number): void {
    this.waiting.get(processId)?.destroy();
    this.waiting.delete(processId);
    const reason = new SqlError(
      SqlState.tooManyConnections,
      'too many connections are waiting to log in, and this was the oldest',
    );
    void this.interrupt(processId, { kind: 'terminate', reason: reason.toData() });
  }

  private methods(): ServerMethods {
    return {
      admit: (attempt) => this.admission.admit(attempt),
      processes: () => this.processes(),
      interrupt: (processId, interruption) => this.interrupt(processId, interruption),
    };
  }

  // A thread that dies before it answers has no connections left to list or to interrupt.

  private async processes(): Promise<ProcessInfo[]> {
    const lists = await Promise.all([...this.running].map((thread) => thread.peer.call('processes').catch(() => [])));
    return lists.flat().sort((a, b) => a.processId - b.processId);
  }

  private async interrupt(processId: number, interruption: Interruption): Promise<boolean> {
    const thread = [...this.running].find(({ processIds }) => processIds.has(processId));
    return thread?.peer.call('interrupt', processId, interruption).catch(() => false) ?? false;
  }
}
