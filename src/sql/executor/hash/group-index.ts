import { CodedVector } from '../../../types/coded-vector.js';
import type { DataType } from '../../../types/data-type.js';
import { copyFirst, firstNegative, fitsStage, kernels, stage } from '../../../types/stage.js';
import { takeIntegers } from '../../../types/take.js';
import type { Batch } from '../batch.js';
import { atLeast, NO_INTEGERS } from '../vectors/scratch.js';
import { type ColumnCoder, coderOf, MAX_CODE_SPAN } from './column-coder.js';
import { ABSENT, KeyTable } from './key-table.js';

/** A smaller batch would not repay setting the codes up, nor show whether they suit. */
const MIN_CODED_ROWS = 256;

/**
 * Numbers the groups of a stream. While each column has few values, their codes combine into a place in an array that
 * remembers the group, and only the first row of each group is hashed.
 */
export class GroupIndex {
  readonly table: KeyTable;
  /** Undefined until they are first needed, and null once a column has turned out not to suit. */
  private coders: readonly ColumnCoder[] | null | undefined;
  private spans: readonly number[] = [];
  /** By place: the group's number, or ABSENT. */
  private remembered = NO_INTEGERS;
  private places = NO_INTEGERS;
  private ids = NO_INTEGERS;
  private missedRows = NO_INTEGERS;
  private missedPositions = NO_INTEGERS;

  constructor(private readonly types: readonly DataType[]) {
    this.table = new KeyTable(types);
  }

  /** The group of the row at each position. Valid until the next call. */
  add(keys: Batch): Int32Array {
    const places = canBeCoded(keys) ? this.placesOf(keys) : undefined;
    return places === undefined ? this.table.add(keys) : this.recall(keys, places);
  }

  clear(): void {
    this.table.clear();
    // A table that is cleared is streaming or spilling, and in neither case do its groups come back soon.
    this.coders = null;
    this.remembered = NO_INTEGERS;
  }

  private placesOf({ columns, rows, count }: Batch): Int32Array | undefined {
    if (this.coders === undefined) {
      const coders = this.types.map(coderOf);
      this.coders = coders.every((coder) => coder !== undefined) ? coders : null;
    }
    if (this.coders === null) return undefined;
    let places = NO_INTEGERS;
    let placeCount = 1;
    for (const [column, coder] of this.coders.entries()) {
      const codes = coder.encode(columns[column], rows, count);
      if (codes === undefined || placeCount * coder.span > MAX_CODE_SPAN) {
        this.coders = null;
        return undefined;
      }
      places = column === 0 ? codes : this.combine(places, codes, placeCount, count);
      placeCount *= coder.span;
    }
    if (this.coders.some(({ span }, column) => span !== this.spans[column])) {
      this.spans = this.coders.map(({ span }) => span);
      this.remembered = new Int32Array(placeCount).fill(ABSENT);
    }
    return places;
  }

  private combine(earlier: Int32Array, codes: Int32Array, stride: number, count: number): Int32Array {
    this.places = atLeast(this.places, count);
    copyFirst(count, earlier, stage.codes);
    copyFirst(count, codes, stage.rows);
    kernels.combineCodes(count, stride);
    copyFirst(count, stage.codes, this.places);
    return this.places;
  }

  private recall({ columns, rows, count }: Batch, places: Int32Array): Int32Array {
    this.ids = atLeast(this.ids, count);
    this.missedRows = atLeast(this.missedRows, count);
    this.missedPositions = atLeast(this.missedPositions, count);
    const { remembered, ids, missedRows, missedPositions } = this;
    takeIntegers(remembered, places, count, ids);
    const firstMiss = firstNegative(ids, count);
    if (firstMiss === count) return ids;
    let missed = 0;
    for (let i = firstMiss; i < count; i++) {
      if (ids[i] !== ABSENT) continue;
      missedRows[missed] = rows[i];
      missedPositions[missed++] = i;
    }
    const found = this.table.add({ columns, rows: missedRows, count: missed });
    for (let i = 0; i < missed; i++) {
      ids[missedPositions[i]] = found[i];
      remembered[places[missedPositions[i]]] = found[i];
    }
    return ids;
  }
}

function canBeCoded({ columns, rows, count }: Batch): boolean {
  if (count < MIN_CODED_ROWS || !fitsStage(rows, count)) return false;
  return columns.every((column) => column.kind !== 'bytes' || column instanceof CodedVector);
}
