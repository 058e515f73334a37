import { commonPrefixLength } from '../../../types/bytes.js';
import type { DataType } from '../../../types/data-type.js';
import { type BytesVector, isNullAt, type Vector } from '../../../types/vector.js';
import type { Batch } from '../batch.js';
import { isSameRow, isSameValue } from '../vectors/equality.js';
import { prefetchBytes, prefetchSlots } from '../vectors/prefetch.js';
import { RowBuffer } from '../vectors/row-buffer.js';
import { atLeast, NO_FLAGS, NO_INTEGERS } from '../vectors/scratch.js';
import { hashRows } from './hash-rows.js';

export const ABSENT = -1;

/** A slot takes 8 bytes, and between a quarter and a half of the slots are in use. */
export const SLOT_BYTES_PER_KEY = 24;
const FIRST_SLOTS = 8;
/** A table with more keys than this no longer stays in the processor's nearer caches. */
const CACHED_KEYS = 8192;

/**
 * Numbers distinct rows from zero. Nulls are equal here.
 *
 * A batch is first matched by hash alone, and the guesses are then checked a column at a time, which keeps every loop
 * free of types. Only the few rows whose guess was wrong are looked up one by one.
 */
export class KeyTable {
  /** The distinct rows, by number. */
  readonly keys: RowBuffer;
  /** Open addressing over pairs: a hash, and its key's number plus one. */
  private slots = new Int32Array(2 * FIRST_SLOTS);
  private hashes = NO_INTEGERS;
  private ids = NO_INTEGERS;
  private newRows = NO_INTEGERS;
  private doubted = NO_FLAGS;

  constructor(
    private readonly types: readonly DataType[],
    expectedKeys = 0,
  ) {
    this.keys = RowBuffer.of(types);
    this.reserve(expectedKeys);
  }

  get size(): number {
    return this.keys.count;
  }

  get sizeBytes(): number {
    return this.keys.sizeBytes + this.size * SLOT_BYTES_PER_KEY;
  }

  /** The number of the row at each position, adding those that are new. Valid until the next call. */
  add(batch: Batch): Int32Array {
    this.reserve(this.size + batch.count);
    return this.resolve(batch, true);
  }

  /** The number of the row at each position, or ABSENT. Valid until the next call. */
  find(batch: Batch): Int32Array {
    return this.resolve(batch, false);
  }

  clear(): void {
    // A table that was far larger than it now needs to be would cost more to wipe than to use.
    if (this.slots.length > 64 * (this.size + FIRST_SLOTS)) this.slots = new Int32Array(2 * FIRST_SLOTS);
    else this.slots.fill(0);
    this.keys.clear();
  }

  /** Makes room for this many keys in all. */
  private reserve(size: number): void {
    const old = this.slots;
    if (4 * size <= old.length) return;
    const slots = new Int32Array(2 ** Math.ceil(Math.log2(4 * size)));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }

  private resolve(batch: Batch, adds: boolean): Int32Array {
    const { columns, rows, count } = batch;
    this.hashes = atLeast(this.hashes, count);
    this.ids = atLeast(this.ids, count);
    this.newRows = atLeast(this.newRows, adds ? count : 0);
    this.doubted = atLeast(this.doubted, count);
    const { hashes, ids, doubted } = this;
    hashRows(this.types, batch, hashes);
    const isLarge = this.size > CACHED_KEYS;
    if (isLarge) prefetchSlots(this.slots, this.slots.length - 2, hashes, count);
    const newCount = this.guess(rows, count, adds);
    if (newCount > 0) this.keys.appendRows(columns, this.newRows, 0, newCount);

    const stored = this.keys.columns();
    const guesses = { rows, count, ids, doubted };
    for (let column = 0; column < columns.length; column++) {
      if (isLarge) prefetchBytes(stored[column], ids, count);
      checkGuesses(this.types[column], columns[column], stored[column], guesses);
    }
    for (let i = doubted.indexOf(1); i >= 0; i = doubted.indexOf(1, i + 1)) {
      doubted[i] = 0;
      ids[i] = this.resolveRow(columns, rows[i], hashes[i], adds);
    }
    return ids;
  }

  /** Takes each row for the first key that has its hash. Returns how many rows it listed in `newRows`. */
  private guess(rows: Int32Array, count: number, adds: boolean): number {
    const { slots, hashes, ids, newRows, size } = this;
    const mask = slots.length - 2;
    let newCount = 0;
    for (let i = 0; i < count; i++) {
      const hash = hashes[i];
      let slot = (hash << 1) & mask;
      while (slots[slot] !== hash && slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      if (adds && slots[slot + 1] === 0) {
        newRows[newCount++] = rows[i];
        slots[slot] = hash;
        slots[slot + 1] = size + newCount;
      }
      ids[i] = slots[slot + 1] - 1;
    }
    return newCount;
  }

  private resolveRow(columns: readonly Vector[], row: number, hash: number, adds: boolean): number {
    const { slots, keys } = this;
    const stored = keys.columns();
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const id = slots[slot + 1] - 1;
      if (slots[slot] === hash && isSameRow(this.types, columns, row, stored, id)) return id;
    }
    if (!adds) return ABSENT;
    keys.appendRow(columns, row);
    slots[slot] = hash;
    slots[slot + 1] = keys.count;
    return keys.count - 1;
  }
}

interface Guesses {
  readonly rows: Int32Array;
  readonly count: number;
  readonly ids: Int32Array;
  /** Set to 1 at the position of a guess that is wrong. */
  readonly doubted: Uint8Array;
}

/** The quick loops look for identical values, and leave the verdict on any others to `isSameValue`. */
function checkGuesses(type: DataType, column: Vector, stored: Vector, guesses: Guesses): void {
  const { rows, count, ids, doubted } = guesses;
  const check = (i: number): void => {
    if (!isSameValue(type, column, rows[i], stored, ids[i])) doubted[i] = 1;
  };
  if (column.kind === 'number' && stored.kind === 'number') checkNumbers(column.values, stored.values, guesses, check);
  else if (column.kind === 'bytes' && stored.kind === 'bytes') checkRanges(column, stored, guesses, check);
  else for (let i = 0; i < count; i++) if (ids[i] !== ABSENT) check(i);
  if (column.nulls === null && stored.nulls === null) return;
  for (let i = 0; i < count; i++) {
    if (ids[i] !== ABSENT && isNullAt(column, rows[i]) !== isNullAt(stored, ids[i])) doubted[i] = 1;
  }
}

function checkNumbers(values: Float64Array, stored: Float64Array, guesses: Guesses, check: (i: number) => void): void {
  const { rows, count, ids } = guesses;
  for (let i = 0; i < count; i++) if (ids[i] !== ABSENT && values[rows[i]] !== stored[ids[i]]) check(i);
}

function checkRanges(column: BytesVector, stored: BytesVector, guesses: Guesses, check: (i: number) => void): void {
  const { rows, count, ids } = guesses;
  const { view, starts, ends } = column;
  const { view: storedView, starts: storedStarts, ends: storedEnds } = stored;
  for (let i = 0; i < count; i++) {
    const id = ids[i];
    if (id === ABSENT) continue;
    const start = starts[rows[i]];
    const length = ends[rows[i]] - start;
    const storedStart = storedStarts[id];
    if (storedEnds[id] - storedStart !== length || !isIdentical(view, start, storedView, storedStart, length)) check(i);
  }
}

/** Most keys are 4 to 16 bytes long. Four words, which may overlap, cover those with no branch on the length. */
function isIdentical(a: DataView, aStart: number, b: DataView, bStart: number, length: number): boolean {
  if (length < 4 || length > 16) return commonPrefixLength(a, aStart, b, bStart, length) === length;
  const last = length - 4;
  const step = ((length + 8) >> 4) << 2;
  const differences =
    (a.getInt32(aStart, true) ^ b.getInt32(bStart, true)) |
    (a.getInt32(aStart + step, true) ^ b.getInt32(bStart + step, true)) |
    (a.getInt32(aStart + last - step, true) ^ b.getInt32(bStart + last - step, true)) |
    (a.getInt32(aStart + last, true) ^ b.getInt32(bStart + last, true));
  return differences === 0;
}
