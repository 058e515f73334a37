// Writes the rows of COPY's textual formats that need no escape and no quotes, each as a CopyData message.

import { copy, sharedLength } from './records';
import { stopsAt } from './split';
import { COLUMN_BYTES, isNullAt, lengthAt, startAt } from './staged';

const COPY_DATA: u8 = 0x64;
const LF: u8 = 0x0a;
const BACKSLASH: u8 = 0x5c;

let outCursor: usize = 0;

/**
 * Writes the rows `from` to `to - 1`. It stops on passing `outLimit`, or before a row with a value that has a control
 * character, the delimiter or `special`, or could be taken for null or for `\.`. Returns the row that it stopped at.
 */
export function writeCopyRows(
  columns: usize,
  columnCount: i32,
  from: i32,
  to: i32,
  out: usize,
  outLimit: usize,
  delimiter: u8,
  special: u8,
  nullText: usize,
  nullLength: usize,
): i32 {
  const columnsEnd = columns + <usize>columnCount * COLUMN_BYTES;
  let row = from;
  for (outCursor = out; row < to && outCursor < outLimit; row++) {
    let at = outCursor + 5;
    for (let column = columns; column < columnsEnd; column += COLUMN_BYTES) {
      if (isNullAt(column, row)) {
        at = copy(nullText, nullLength, at);
      } else {
        const start = startAt(column, row);
        const length = lengthAt(column, row);
        if (length === nullLength && sharedLength(start, nullText, length) === length) return row;
        if ((length === 2 && load<u8>(start) === BACKSLASH) || hasStop(start, length, delimiter, special)) return row;
        at = copy(start, length, at);
      }
      store<u8>(at++, delimiter);
    }
    store<u8>(at - 1, LF);
    store<u8>(outCursor, COPY_DATA);
    store<u32>(outCursor, bswap(<u32>(at - outCursor - 1)), 1);
    outCursor = at;
  }
  return row;
}

/** Where the last `writeCopyRows` stopped. */
export function copyRowsEnd(): usize {
  return outCursor;
}

function hasStop(start: usize, length: usize, first: u8, second: u8): bool {
  for (let i: usize = 0; i < length; i += 16) {
    const stops = stopsAt(start + i, first, second);
    if (stops !== 0) return i + <usize>ctz(stops) < length;
  }
  return false;
}
