import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { CommitOutcome, CommitRequest } from '../commit/commit-request.js';
import type { GuestData, Lender } from '../commit/lender.js';
import type { HostServices } from '../host-services.js';
import type { Publisher } from '../state/publisher.js';
import { diffVersions } from '../state/version.js';
import type { TaskCall, TaskRunner } from '../tasks/task-call.js';
import { Channel, type Parcel } from './channel.js';
import type { ThreadSetup } from './thread-setup.js';

/** What a worker thread passes to `attachEngine`. */
export interface LinkData {
  readonly setup: ThreadSetup;
  readonly calls: MessagePort;
  readonly versions: MessagePort;
  readonly pins: Int32Array;
  /** Absent if only the host can append to the log. */
  readonly guest: GuestData | undefined;
  readonly parallelism: number;
  readonly transactionBytes: number;
  readonly isClustered: boolean;
}

/** The host's end of its connection to one worker thread. */
export interface EngineLink {
  readonly data: LinkData;
  /** For the worker's `transferList`. */
  readonly transfer: MessagePort[];
  /** Call it once the thread has exited. It frees the thread's snapshots and reservations. */
  release(): void;
}

export interface LinkHost {
  readonly services: HostServices;
  readonly publisher: Publisher;
  readonly lender: Lender;
  readonly runTask: TaskRunner;
  commit(request: CommitRequest, signal: () => AbortSignal): Promise<CommitOutcome>;
  catchUp(): Promise<void>;
}

export function createLink(
  host: LinkHost,
  settings: Omit<LinkData, 'calls' | 'versions' | 'pins' | 'guest'>,
): EngineLink {
  const { services } = host;
  const calls = new MessageChannel();
  const versions = new MessageChannel();
  const guest = host.lender.invite();
  const reservations = new Set<string>();
  const subscription = host.publisher.subscribe((version, previous) => {
    versions.port1.postMessage(diffVersions(previous, version));
  });
  const channel = new Channel(calls.port1, {
    commit: host.commit,
    async reserve(tableIds: number[], signal) {
      const id = await services.reserve(tableIds, signal());
      reservations.add(id);
      return id;
    },
    release(id: string) {
      reservations.delete(id);
      return services.release(id);
    },
    run: (call: Parcel<TaskCall>, signal) => host.runTask(call, signal()),
    catchUp: host.catchUp,
    flush: () => services.flush(),
    compact: () => services.compact(),
    verifyLog: () => services.verifyLog(),
  });
  return {
    data: { ...settings, calls: calls.port2, versions: versions.port2, pins: subscription.pins, guest },
    transfer: [calls.port2, versions.port2],
    async release() {
      if (guest !== undefined) host.lender.forget(guest);
      // The thread's tasks may still be reading what its snapshots hold.
      await channel.close(new SqlError(SqlState.adminShutdown, 'the thread that asked has gone'));
      subscription.cancel();
      versions.port1.close();
      for (const id of reservations) await services.release(id);
    },
  };
}
