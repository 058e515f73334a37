import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { EngineHost } from '../../engine/engine-host.js';
import type { LiveConfiguration } from '../configuration.js';
import type { Log } from '../logging/log.js';
import { type Arrival, HandoffSender } from './handoff.js';
import { Peer } from './peer.js';
import type { MainMethods, ServerMethods, SessionThreadData, SessionThreadMethods } from './thread-methods.js';

/** A thread whose heap runs away dies alone at this size, before the kernel ends the whole server. */
const MAX_HEAP_MEGABYTES = 768;
const MAX_YOUNG_HEAP_MEGABYTES = 24;
const PING_INTERVAL_MS = 1000;
/** Longer than a silent GlusterFS brick can hold up a read. */
const MAX_MISSED_PINGS = 60;
/** How long statements get to stop when the server does. */
const DRAIN_TIMEOUT_MS = 5000;

interface SessionThreadOptions {
  readonly engineHost: EngineHost;
  readonly methods: ServerMethods;
  readonly configuration: LiveConfiguration;
  readonly counters: SharedArrayBuffer;
  readonly log: Log;
  /** Comes once for each connection given to the thread, also when the thread dies. */
  closed(processId: number): void;
  /** `isHeld` may have become false. */
  freed(): void;
}

/** The main thread's hold on a worker that runs sessions. */
export class SessionThread {
  readonly peer: Peer<SessionThreadMethods, MainMethods>;
  readonly processIds = new Set<number>();
  /** Resolves when the thread can take connections, and rejects if it dies first. */
  readonly started: Promise<void>;
  /** Resolves when the thread has ended, with what ended it. */
  readonly exited: Promise<Error>;
  private readonly worker: Worker;
  private readonly handoff = new HandoffSender();
  /** Undefined when the last ping has been answered. Counting them, not the time, forgives a paused process. */
  private missedPings: number | undefined;
  private watchdog: NodeJS.Timeout | undefined;
  private isHeldByStatement = false;
  private causeOfDeath: Error | undefined;

  constructor(private readonly options: SessionThreadOptions) {
    const { engineHost, configuration, counters, log } = options;
    const link = engineHost.createLink();
    const logBacklog = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    const workerData: SessionThreadData = {
      link: link.data,
      handoffPath: this.handoff.path,
      logBacklog: logBacklog.buffer,
      counters,
      configuration,
    };
    this.worker = new Worker(new URL('./session-worker.js', import.meta.url), {
      name: 'sessions',
      workerData,
      transferList: [...link.transfer],
      resourceLimits: {
        maxOldGenerationSizeMb: MAX_HEAP_MEGABYTES,
        maxYoungGenerationSizeMb: MAX_YOUNG_HEAP_MEGABYTES,
      },
    });
    this.peer = new Peer<SessionThreadMethods, MainMethods>(this.worker, {
      ...options.methods,
      closed: (processId) => this.forget(processId),
      held: (isHeld) => {
        this.isHeldByStatement = isHeld;
        log.write(
          'engineDetail',
          isHeld ? 'a statement is holding a session thread' : 'a session thread is free again',
        );
        if (!isHeld) options.freed();
      },
      log: ({ topic, message, fields }) => {
        log.write(topic, message, fields);
        Atomics.sub(logBacklog, 0, 1);
      },
    });
    this.worker.on('error', (error: Error) => {
      this.causeOfDeath = error;
    });
    this.exited = new Promise((resolve) => {
      this.worker.once('exit', (code) => {
        clearInterval(this.watchdog);
        link.release();
        this.handoff.close();
        this.peer.abandon();
        for (const processId of this.processIds) this.forget(processId);
        resolve(this.causeOfDeath ?? new Error(`a session thread exited with code ${code}`));
      });
    });
    const connected = this.handoff.connected.then(() => {
      this.watchdog = setInterval(() => this.watch(), PING_INTERVAL_MS).unref();
    });
    this.started = Promise.race([connected, this.exited.then((cause) => Promise.reject(cause))]);
  }

  /** Whether a new connection would have to wait for it. */
  get isHeld(): boolean {
    return this.isHeldByStatement || Boolean(this.missedPings);
  }

  adopt(arrival: Arrival, processId: number): void {
    this.processIds.add(processId);
    this.handoff.send(arrival, processId, () => this.forget(processId));
  }

  /** Gives the connections a moment to end in order, then ends the thread whatever it is doing. */
  async stop(): Promise<void> {
    await Promise.race([
      this.peer.call('drain').catch(() => undefined),
      sleep(DRAIN_TIMEOUT_MS, undefined, { ref: false }),
    ]);
    await this.worker.terminate();
    await this.exited;
  }

  private watch(): void {
    if (this.missedPings === undefined) {
      this.missedPings = 0;
      const answered = (): void => {
        this.missedPings = undefined;
        this.options.freed();
      };
      this.peer.call('ping').then(answered, answered);
    } else if (++this.missedPings === 1) {
      this.options.log.write('slowStatement', 'a session thread is not responding; new connections go to the others');
    } else if (this.missedPings === MAX_MISSED_PINGS) {
      this.causeOfDeath = new Error(`the thread did not respond for ${(MAX_MISSED_PINGS * PING_INTERVAL_MS) / 1000} s`);
      void this.worker.terminate();
    }
  }

  private forget(processId: number): void {
    if (this.processIds.delete(processId)) this.options.closed(processId);
  }
}
