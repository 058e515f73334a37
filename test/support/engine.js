import { join } from 'node:path';
import { EngineHost } from '#dist/engine/engine-host.js';
import { scratchDirectory } from './scratch.js';

/** Sizes at which a few hundred rows make many blocks, segments, flushes and compactions. */
export const TINY = {
  blockBytes: 128,
  segmentBytes: 4096,
  memtableBytes: 16384,
  transactionBytes: 8192,
  logFileBytes: 8192,
};

/**
 * Opens an EngineHost, by default on a new directory and with tasks run inline. Pass the same
 * `directory` again to reopen it, and `tuning: TINY` to put small data through every path.
 */
export function openEngine({ directory = scratchDirectory(), ...options } = {}) {
  return EngineHost.open({
    dataDirectory: join(directory, 'data'),
    scratchDirectory: directory,
    poolThreads: 0,
    cacheBytes: 4 * 2 ** 20,
    ...options,
  });
}
