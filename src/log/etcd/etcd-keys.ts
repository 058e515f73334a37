// What a cluster keeps in etcd, under /jaguar/. Positions are 16 decimal digits, so they sort.
//
//   cluster                              JSON: the version of this layout, and the cluster's id
//   log/<position>                       the entry's frame, or its first megabyte
//   log/head                             the last position. It is never deleted, so a stalled writer's compare fails
//   log-part/<position>/<id>/<n>         the rest of a larger one
//   checkpoint                           <position>/<id>/<replay from> of the current checkpoint
//   checkpoint-part/<position>/<id>/<n>  its bytes
//   waiting/<writer>                     how many milliseconds a writer that lost the race for the head asks of the others
//   alive/<server>                       under a lease: the oldest position that the server reads

import type { Range } from './etcd-protocol.js';

export const LAYOUT_VERSION = 1;

export function keyOf(...path: readonly string[]): Buffer {
  return Buffer.from(`/jaguar/${path.join('/')}`);
}

export function digitsOf(position: number): string {
  return String(position).padStart(16, '0');
}

/** Every key beneath a path. The character after the slash is "0". */
export function beneath(...path: readonly string[]): Range {
  return { key: keyOf(...path, ''), end: keyOf(`${path.join('/')}0`) };
}

/** The keys of a folder whose positions are from `from` up to `to`. */
export function positionsIn(folder: string, from: number, to: number): Range {
  return { key: keyOf(folder, digitsOf(from)), end: keyOf(folder, digitsOf(to)) };
}

/** At most `limit` keys of the log from a position on. The head sorts after every entry, so a short page ends with it. */
export function logFrom(position: number, limit: number): Range {
  return { key: keyOf('log', digitsOf(position)), end: beneath('log').end, limit };
}

export const CLUSTER_KEY = keyOf('cluster');
export const HEAD_KEY = keyOf('log', 'head');
export const CHECKPOINT_KEY = keyOf('checkpoint');
