// The CRC-32 of zlib, several times as fast as Node computes it.
//
// x^300 + x^155 + x^117 + x^89 + 1 is a multiple of the CRC's polynomial, and so is its eighth power, whose terms are
// whole bytes apart. So a byte can be cleared by adding it to those 145, 183, 211 and 300 places on, and the CRC stays
// the same. That takes only exclusive ors, 16 bytes at a time, and leaves about 300 bytes for the usual table.

import { itemAt, setItem } from '../records';

export const CHECKSUM_TABLE_BYTES: usize = 4 * 256;

const POLYNOMIAL: u32 = 0xedb88320;
const REACH_BYTES: usize = 300;
const HISTORY_BYTES: usize = 320;
/** Folded at a time, so that they stay in the nearest cache. */
const PIECE_BYTES: usize = 8192;

export function makeChecksumTable(table: usize): void {
  for (let byte = 0; byte < 256; byte++) {
    let crc = <u32>byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ ((crc & 1) * POLYNOMIAL);
    setItem(table, byte, crc);
  }
}

/** `scratch` needs 9 KB. */
export function checksum(start: usize, length: usize, table: usize, scratch: usize): u32 {
  if (length < HISTORY_BYTES) return ~divide(u32.MAX_VALUE, start, length, table);
  const foldedBytes = (length - REACH_BYTES) & ~15;
  const cleared = scratch + HISTORY_BYTES;
  memory.fill(scratch, 0, HISTORY_BYTES);
  // A CRC starts by inverting the first four bytes.
  store<u32>(cleared - REACH_BYTES, u32.MAX_VALUE);
  for (let done: usize = 0; done < foldedBytes; done += PIECE_BYTES) {
    const sizeBytes = min(PIECE_BYTES, foldedBytes - done);
    fold(start + done, sizeBytes, scratch, cleared);
    memory.copy(scratch, scratch + sizeBytes, HISTORY_BYTES);
  }
  // The last bytes receive from those before them, and pass nothing on.
  const rest = cleared + HISTORY_BYTES;
  memory.fill(cleared, 0, HISTORY_BYTES);
  fold(start + foldedBytes, length - foldedBytes, scratch, rest);
  return ~divide(0, rest, length - foldedBytes, table);
}

/** Adds to each byte what is passed on to it. `history` has the values that were cleared, from HISTORY_BYTES before. */
function fold(start: usize, length: usize, history: usize, target: usize): void {
  for (let i: usize = 0; i < length; i += 16) {
    const at = history + i;
    const near = v128.xor(v128.load(at, HISTORY_BYTES - 145), v128.load(at, HISTORY_BYTES - 183));
    const far = v128.xor(v128.load(at, HISTORY_BYTES - 211), v128.load(at, HISTORY_BYTES - REACH_BYTES));
    v128.store(target + i, v128.xor(v128.xor(v128.load(start + i), far), near));
  }
}

function divide(initial: u32, start: usize, length: usize, table: usize): u32 {
  let crc = initial;
  for (let at = start; at < start + length; at++) crc = (crc >> 8) ^ <u32>itemAt(table, (crc ^ load<u8>(at)) & 0xff);
  return crc;
}
