/** Entries are numbered from 1 with no gaps. The log does not know what they mean. */
export interface LogEntry {
  readonly position: number;
  readonly payload: Uint8Array;
}

/** The state as of `position`, except for the rows of entries from `replayFrom` on, which only the log holds. */
export interface Checkpoint {
  readonly position: number;
  readonly replayFrom: number;
  readonly manifest: Uint8Array;
}

export type AppendResult =
  | { readonly kind: 'appended' }
  /** The head had moved. `entries` are the first of those missed, if the log had them at hand. */
  | { readonly kind: 'behind'; readonly entries: readonly LogEntry[] };

/** The one ordered history of a database. The deployment modes differ only in where it lives. */
export interface CommitLog {
  /** Present when other servers share the log. */
  readonly cluster?: Cluster;
  /** Present when other threads of this process may append, through a `GuestLog`. */
  readonly guestPass?: GuestPass;
  /** Why no thread can append any more, once that is so. */
  readonly failure?: string;

  readCheckpoint(): Promise<Checkpoint | undefined>;
  /** The entries from `from` on, at least as far as the head was when the call began. Throws LogTrimmed. */
  read(from: number): AsyncIterable<LogEntry>;
  /**
   * Adds an entry if the head is still `expectedHead`, and resolves once it is durable. If it
   * throws, the entry was not added, unless `isOutcomeUnknown` says otherwise. One call at a time.
   */
  append(expectedHead: number, payload: Uint8Array): Promise<AppendResult>;
  /** Also trims the entries that the checkpoint makes needless. */
  writeCheckpoint(checkpoint: Checkpoint): Promise<void>;
  close(): Promise<void>;
}

/** Plain data. */
export interface GuestPass {
  readonly tail: SharedArrayBuffer;
  readonly fileBytes: number;
  /** For messages. */
  readonly path: string;
}

/** Hints about the other servers. Safety never rests on them: that comes from `append` alone. */
export interface Cluster {
  /** Calls back, often needlessly and sometimes not at all, when the log has reached `position`. Returns a way to stop. */
  watch(wake: (position: number) => void): () => void;
  /** Says that this server is alive and reads nothing older than `oldestPosition`. It lapses unless repeated. */
  announce(server: string, oldestPosition: number): Promise<void>;
  /** The announcements that have not lapsed. */
  announcements(): Promise<Map<string, number>>;
}

/** The reader has fallen behind the log's start, and must begin again from the checkpoint. */
export class LogTrimmed extends Error {
  constructor(position: number) {
    super(`entry ${position} is no longer in the log`);
  }
}
