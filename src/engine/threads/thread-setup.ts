import { LocalDirectory } from '../../storage/files/local-file-system.js';
import { BlockCache } from '../../storage/segment/block-cache.js';
import type { SegmentSizes } from '../../storage/segment/run-writer.js';
import { SegmentStore } from '../../storage/segment-store.js';
import { newSegmentName } from '../segment-names.js';

/** What any thread needs in order to read and write segments. Plain data. */
export interface ThreadSetup {
  readonly segmentDirectory: string;
  readonly scratchDirectory: string;
  readonly segmentSizes: SegmentSizes;
  readonly cache: SharedArrayBuffer;
  readonly bulletin: SharedArrayBuffer;
}

/** `server` gives this server's present name. */
export function openSegmentStore(
  { segmentDirectory, cache, segmentSizes }: ThreadSetup,
  server: () => string,
): SegmentStore {
  const newName = (): string => newSegmentName(server(), Math.random);
  return new SegmentStore(new LocalDirectory(segmentDirectory), new BlockCache(cache), newName, segmentSizes);
}
