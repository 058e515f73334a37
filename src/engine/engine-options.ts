import type { CommitLog } from '../log/commit-log.js';
import type { EtcdOptions } from '../log/etcd/etcd-options.js';
import type { FileSystem } from '../storage/files/file-system.js';
import { DEFAULT_SEGMENT_SIZES, type SegmentSizes } from '../storage/segment/run-writer.js';
import type { ScanLimits } from './engine.js';
import type { Report } from './report.js';
import { MEMTABLE_CAPACITY_BYTES } from './state/replica.js';

export interface EngineOptions {
  readonly dataDirectory: string;
  /** On a local disk, and for this engine alone. It makes a directory of its own inside. */
  readonly scratchDirectory: string;
  /** With 0, tasks run on the host's thread. */
  readonly poolThreads: number;
  readonly scanLimits?: ScanLimits;
  /** The size of the block cache that serves key lookups. */
  readonly cacheBytes?: number;
  /** Makes this server one of a cluster, whose log is in etcd. */
  readonly etcd?: EtcdOptions;
  readonly report?: Report;
  /** Small values make small data take every path, which tests rely on. */
  readonly tuning?: Partial<Tuning>;
  /** Stand-ins for the world, to inject faults and to replay from a seed. They need `poolThreads: 0`. */
  readonly simulation?: {
    readonly fileSystem?: FileSystem;
    readonly random?: () => number;
    readonly sharedLog?: CommitLog;
  };
}

export interface Tuning extends SegmentSizes {
  /** A memtable is sealed and flushed at this size, which is at most its capacity. */
  readonly memtableBytes: number;
  /** A transaction's changes go to disk when they take more memory than this. */
  readonly transactionBytes: number;
  readonly logFileBytes: number;
  /** How often files are collected, failed maintenance is retried and, in a cluster, the members are surveyed. */
  readonly tickMs: number;
  /** In a cluster, how long the senior server keeps a needless file. Each other one waits that much longer. */
  readonly graceMs: number;
}

export const DEFAULT_TUNING: Tuning = {
  ...DEFAULT_SEGMENT_SIZES,
  memtableBytes: MEMTABLE_CAPACITY_BYTES,
  transactionBytes: 8 * 2 ** 20,
  logFileBytes: 8 * 2 ** 20,
  tickMs: 500,
  graceMs: 10_000,
};

export const DEFAULT_SCAN_LIMITS: ScanLimits = { bufferBlocks: 8, bufferBytes: 16 * 2 ** 20 };
export const DEFAULT_CACHE_BYTES = 256 * 2 ** 20;
