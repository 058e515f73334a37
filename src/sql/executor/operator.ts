import type { KeyRange } from '../../types/key-range.js';
import type { BatchStream } from './batch.js';
import type { BuildSide } from './join/build-side.js';

/**
 * A compiled plan node. It can be run again once its stream has ended, and keeps its compiled expressions and
 * buffers in between, which is what makes a correlated subquery or the next piece of a scan cheap.
 */
export type Operator = (feed: Feed) => BatchStream;

/**
 * What the operators above have settled for one run of a pipeline. An operator that works row by row hands it on to
 * its streamed input, and so down to the scan. Any other input starts a pipeline of its own, with `OWN_FEED`.
 */
export interface Feed {
  /** The piece that the scan is to read, in place of its whole range. */
  readonly ranges?: readonly KeyRange[];
  /** Right inputs of hash joins that are already read, or partly read, by node id. */
  readonly builds?: ReadonlyMap<number, BuildSide>;
  /** Where merge joins leave the key below which the scan's rows can match nothing. */
  readonly skip?: { key: Uint8Array | undefined };
}

export const OWN_FEED: Feed = {};
