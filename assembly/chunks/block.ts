// Writes a block, and its part of an index entry, as src/storage/segment/segment-index.ts lays them out.

import { CHECKSUM_TABLE_BYTES, checksum, makeChecksumTable } from './checksum';
import { writeFieldChunk } from './fields';
import { keysRise, writeBloomFilter, writeKeyChunk } from './keys';
import { greatestRank, leastRank } from './ranks';

const FIRST_FIELD_CHUNK: usize = 3;

let tombstones = 0;

/** Call it once for a `room`, which needs 65 KB. */
export function prepareRoom(room: usize): void {
  makeChecksumTable(room);
}

/**
 * Returns the address after the block, or 0 if its keys do not rise. The keys' spans are first, and each field's are
 * `stride` bytes on. `contents` has a byte for each field, and `deleted` one for each row unless it is 0. The chunks'
 * ends and checksums, and then the fields' ranks, go to `summary`.
 */
export function writeBlock(
  spans: usize,
  stride: usize,
  count: i32,
  contents: usize,
  fieldCount: usize,
  deleted: usize,
  room: usize,
  summary: usize,
  out: usize,
): usize {
  if (!keysRise(spans, count)) return 0;
  const scratch = room + CHECKSUM_TABLE_BYTES;
  const ranks = summary + (FIRST_FIELD_CHUNK + fieldCount) * 8;
  let at = endChunk(out, writeBloomFilter(spans, count, out), out, room, summary);
  at = endChunk(at, writeKeyChunk(spans, count, scratch, at), out, room, summary + 8);
  at = endChunk(at, writeTombstones(deleted, count, at), out, room, summary + 16);
  for (let field: usize = 0; field < fieldCount; field++) {
    const end = writeFieldChunk(spans + (field + 1) * stride, count, load<u8>(contents + field), scratch, at);
    at = endChunk(at, end, out, room, summary + (FIRST_FIELD_CHUNK + field) * 8);
    store<f64>(ranks + field * 16, leastRank);
    store<f64>(ranks + field * 16, greatestRank, 8);
  }
  return at;
}

/** Of the last block. */
export function tombstoneCount(): i32 {
  return tombstones;
}

function endChunk(start: usize, end: usize, block: usize, room: usize, summary: usize): usize {
  store<u32>(summary, end - block);
  store<u32>(summary, checksum(start, end - start, room, room + CHECKSUM_TABLE_BYTES), 4);
  return end;
}

/** A bitmap, or nothing if there is none. */
function writeTombstones(deleted: usize, count: i32, out: usize): usize {
  const sizeBytes = <usize>(count + 7) >> 3;
  tombstones = 0;
  if (deleted === 0) return out;
  memory.fill(out, 0, sizeBytes);
  for (let row = 0; row < count; row++) {
    if (load<u8>(deleted + <usize>row) === 0) continue;
    const at = out + <usize>(row >> 3);
    store<u8>(at, <i32>load<u8>(at) | (1 << (row & 7)));
    tombstones++;
  }
  return tombstones === 0 ? out : out + sizeBytes;
}
