// Columns of bytes as src/ingest/kernels/vector-stage.ts describes them, five words each.

import { itemAt } from './records';

export const COLUMN_BYTES: usize = 20;

export function isNullAt(column: usize, row: i32): bool {
  const nulls = itemAt(column, 3);
  return nulls !== 0 && load<u8>(nulls + <usize>row) !== 0;
}

export function startAt(column: usize, row: i32): usize {
  return itemAt(column, 0) + itemAt(itemAt(column, 1), row);
}

export function lengthAt(column: usize, row: i32): usize {
  return itemAt(itemAt(column, 2), row) - itemAt(itemAt(column, 1), row);
}

/** Whatever number the caller gave with the column. */
export function tagOf(column: usize): i32 {
  return <i32>itemAt(column, 4);
}
