import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { EngineHost } from '../../engine/engine-host.js';
import type { ProcessInfo } from '../../sql/session/session-host.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { asCancelRequest, CANCEL_REQUEST_BYTES } from '../../wire/login/startup-message.js';
import { writeReport } from '../../wire/messages/backend.js';
import type { Admission } from '../admission.js';
import type { LiveConfiguration } from '../configuration.js';
import type { Log } from '../logging/log.js';
import { Counters } from '../monitoring/counters.js';
import { Arrival } from './handoff.js';
import { SessionThread } from './session-thread.js';
import { serverStoppingError } from './stopping-error.js';
import type { Interruption, ServerMethods } from './thread-methods.js';

/** Keeps a thread that cannot start from being tried in a tight loop. */
const RETRY_DELAY_MS = 1000;
/** Clients speak first and at once. One that does not is left to a session thread, which knows how long to wait. */
const FIRST_BYTES_WAIT_MS = 100;

/**
 * The threads that run sessions. Each connection goes to the free one with the fewest, and one that dies is replaced.
 *
 * A request to stop a statement must not wait for the thread which that statement holds. A plain CancelRequest is
 * therefore answered here. One under TLS, or a login to run `kill`, needs a session thread, so the pool grows by one
 * the first time that a connection finds them all held.
 */
export class SessionPool {
  /** One set for each place in the pool. It outlives the threads that fill the place. */
  readonly counters: Counters[];
  replacedThreads = 0;
  private readonly threads = new Set<SessionThread>();
  private readonly running = new Set<SessionThread>();
  /** The connections that no thread has yet, by process id. */
  private readonly arrivals = new Map<number, Arrival>();
  /** Those of them that only wait for a thread. */
  private readonly waiting = new Map<number, Arrival>();
  private spare: 'unused' | 'starting' | 'used' = 'unused';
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
    const arrival = new Arrival(socket, CANCEL_REQUEST_BYTES, FIRST_BYTES_WAIT_MS);
    this.arrivals.set(processId, arrival);
    void arrival.hasSpoken.then(() => this.route(arrival, processId));
  }

  /** Resolves when every thread has taken it on. */
  async configure(configuration: LiveConfiguration): Promise<void> {
    this.configuration = configuration;
    await Promise.allSettled([...this.threads].map((thread) => thread.peer.call('configure', configuration)));
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    for (const processId of this.arrivals.keys()) this.turnAway(processId, serverStoppingError());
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
      freed: () => this.handOutWaiting(),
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

  private async route(arrival: Arrival, processId: number): Promise<void> {
    const cancel = asCancelRequest(arrival.firstBytes);
    if (cancel !== undefined)
      await this.interrupt(cancel.processId, { kind: 'cancel request', secretKey: cancel.secretKey });
    if (cancel !== undefined || arrival.socket.destroyed) return this.turnAway(processId);
    this.waiting.set(processId, arrival);
    this.handOutWaiting();
  }

  private handOutWaiting(): void {
    if (this.waiting.size === 0 || this.running.size === 0 || this.isStopping) return;
    const free = [...this.running].filter(({ isHeld }) => !isHeld);
    if (free.length === 0 && this.spare !== 'used') {
      if (this.spare === 'unused') void this.startSpare();
      return;
    }
    const threads = free.length > 0 ? free : [...this.running];
    for (const [processId, arrival] of this.waiting) {
      this.arrivals.delete(processId);
      threads.reduce((a, b) => (b.processIds.size < a.processIds.size ? b : a)).adopt(arrival, processId);
    }
    this.waiting.clear();
  }

  private async startSpare(): Promise<void> {
    this.spare = 'starting';
    this.log.write('slowStatement', 'statements are holding every session thread; starting one more');
    const counters = new Counters();
    this.counters.push(counters);
    await this.startThread(counters).catch((error: unknown) => {
      if (!this.isStopping) this.log.write('fault', 'could not start a session thread', { err: error });
    });
    this.spare = 'used';
    this.handOutWaiting();
  }

  /** Closes a connection that no thread has. */
  private turnAway(processId: number, reason?: SqlError): void {
    const socket = this.arrivals.get(processId)?.socket;
    if (reason !== undefined) {
      const out = new ByteWriter();
      writeReport(out, 'FATAL', reason);
      // So little is written at once, before the socket closes.
      socket?.write(out.written());
    }
    socket?.destroy();
    this.waiting.delete(processId);
    if (this.arrivals.delete(processId)) this.admission.leave(processId);
  }

  private displace(processId: number): void {
    const reason = new SqlError(
      SqlState.tooManyConnections,
      'too many connections are waiting to log in, and this was the oldest',
    );
    if (this.arrivals.has(processId)) this.turnAway(processId, reason);
    else void this.interrupt(processId, { kind: 'terminate', reason: reason.toData() });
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
