// A run is a temporary sequence of entries. An entry is
//
//   u32  origin: the line that the row came from, less the run's `originBase`, or 0 if it has none
//        a record, as in storage/record.ts
//
// Offsets in memory point at the record, so that the functions on records apply. Offsets in a file
// point at the entry.

import { keyEnd, keyStart } from '../../storage/record.js';
import { compareBytes, type Memory } from '../../types/bytes.js';

export const ORIGIN_BYTES = 4;

export function originOf(view: DataView, record: number): number {
  return view.getUint32(record - ORIGIN_BYTES, true);
}

/** Compares the keys of two records in one memory. */
export function compareKeys(view: DataView, a: number, b: number): number {
  return compareBytes(view, keyStart(a), keyEnd(view, a), view, keyStart(b), keyEnd(view, b));
}

/** How entries with equal keys are ordered. Whoever reads a sorted run lets the first of them win. */
export type TieOrder = 'oldest first' | 'newest first';

/** A run in a file, sorted by key. Plain data. */
export interface SortedRun {
  readonly kind: 'sorted';
  readonly path: string;
  readonly sizeBytes: number;
  readonly originBase: number;
  /** Records with the keys of some entries, the first and the last among them. Each value is the offset, as an f64. */
  readonly samples: Uint8Array;
}

/** Entries in the order in which they were made, for rows that are inserted one by one. Plain data. */
type UnsortedRun =
  | { readonly kind: 'unsorted'; readonly path: string; readonly originBase: number }
  /** The last of a task's stays in memory, so that a small load makes no file. */
  | { readonly kind: 'held'; readonly entries: Uint8Array; readonly originBase: number };

export type Run = SortedRun | UnsortedRun;

/** Where one task puts its runs. `pathPrefix` comes from a ScratchFolder, and starts the path of each. Plain data. */
export type RunTarget = SortedTarget | { readonly kind: 'unsorted'; readonly pathPrefix: string };

export interface SortedTarget {
  readonly kind: 'sorted';
  readonly pathPrefix: string;
  readonly ties: TieOrder;
}

/** The part of a run's file that holds every entry of some range of keys, and perhaps a few more. */
export interface RunSlice {
  readonly path: string;
  readonly start: number;
  readonly end: number;
  readonly originBase: number;
}

/** Records in key order, valid until their producer is next called. The reader may reorder `offsets`. */
export interface SortedBatch {
  /** The workspace, unless the batch is one large record. */
  readonly memory: Memory;
  readonly offsets: Int32Array;
  readonly count: number;
  readonly hasTies: boolean;
}
