import type { CommitOutcome, CommitRequest } from './commit/commit-request.js';

/** What every thread's engine asks of the host: by a call on the host's own thread, and by a message from any other. */
export interface HostServices {
  commit(request: CommitRequest, signal?: AbortSignal): Promise<CommitOutcome>;
  /** Resolves with the reservation's id when its turn has come. */
  reserve(tableIds: readonly number[], signal?: AbortSignal): Promise<string>;
  release(reservation: string): Promise<void>;
  catchUp(): Promise<void>;
  flush(): Promise<void>;
  compact(): Promise<void>;
  verifyLog(): Promise<void>;
}
