// Picks an encoding for one field of a block, and writes its chunk.

import { startOf } from '../spans';
import { NULLS } from './format';
import { writeNumbers } from './numbers';
import { setRanks } from './ranks';
import { nullCount, survey, writeStrings } from './strings';

/** As in src/storage/block/encode/block-encoder.ts. */
const BYTES = 0;
const INTEGERS = 1;

/** Returns the address after the chunk. It also sets the ranks. */
export function writeFieldChunk(spans: usize, count: i32, content: i32, scratch: usize, out: usize): usize {
  survey(spans, count);
  const hasBitmap = nullCount > 0 && nullCount < count;
  store<u8>(out, hasBitmap, 1);
  const body = hasBitmap ? writeNullBitmap(spans, count, out + 2) : out + 2;
  if (nullCount === count) {
    store<u8>(out, NULLS);
    setRanks(Infinity, -Infinity);
    return body;
  }
  if (content === BYTES) return writeStrings(spans, count, scratch, out, body);
  return writeNumbers(spans, count, content === INTEGERS, scratch, out, body);
}

function writeNullBitmap(spans: usize, count: i32, out: usize): usize {
  const sizeBytes = <usize>(count + 7) >> 3;
  memory.fill(out, 0, sizeBytes);
  for (let row = 0; row < count; row++) {
    const at = out + <usize>(row >> 3);
    store<u8>(at, <i32>load<u8>(at) | ((<i32>(startOf(spans, row) === 0)) << (row & 7)));
  }
  return out + sizeBytes;
}
