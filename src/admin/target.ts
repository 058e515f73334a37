import type { Writable } from 'node:stream';
import type { Problem } from '../engine/backup/check-database.js';

/** The database that jadmin works on: a server's, or the files of one that is stopped. */
export interface Target {
  execute(sql: string): Promise<void>;
  /** Leaves `output` open. */
  backUp(output: Writable, signal: AbortSignal): Promise<void>;
  restore(input: AsyncIterable<Uint8Array>, replace: boolean, signal: AbortSignal): Promise<void>;
  check(): Promise<Problem[]>;
  close(): Promise<void>;
}
