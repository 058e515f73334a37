// `min` and `max` for the types whose stored form has their order. `direction` is 1 for the largest, else -1.

import { ByteWriter } from '../../../types/byte-writer.js';
import { compareBytes, copyBytes } from '../../../types/bytes.js';
import { type DataType, type StorageClass, storageClassOf } from '../../../types/data-type.js';
import { compareFloats } from '../../../types/numbers/float.js';
import { fitsStage, kernels, stageSelected } from '../../../types/stage.js';
import { fromStored, fromStoredBytes, narrowInteger, type Value } from '../../../types/value.js';
import type { BytesVector, NumberVector, Vector, WideVector } from '../../../types/vector.js';
import type { VectorBuilder } from '../../../types/vector-builder.js';
import { NO_NUMBERS, NO_ROWS } from '../evaluate/selection.js';
import { leadingBits } from '../evaluate/text-search.js';
import type { VectorEvaluator } from '../evaluate/vector.js';
import { type GroupStates, grown, updateOnStage } from './group-states.js';
import type { GroupedRows } from './grouped-rows.js';

const BYTES_PER_WIDE_VALUE = 80;

/** A partial state is just a value, so merging is adding. */
abstract class Extremes {
  readonly stateClasses: readonly StorageClass[];

  constructor(
    protected readonly type: DataType,
    private readonly argument: VectorEvaluator,
    protected readonly direction: 1 | -1,
  ) {
    this.stateClasses = [storageClassOf(type)];
  }

  add(columns: readonly Vector[], input: GroupedRows): void {
    this.merge([this.argument(columns, input.rows, input.count)], input);
  }

  merge([vector]: readonly Vector[], input: GroupedRows): void {
    input.dropNulls(vector);
    this.offer(vector, input);
  }

  protected abstract offer(vector: Vector, input: GroupedRows): void;
}

export class NumberExtremes extends Extremes implements GroupStates {
  /** For each group, its value and then 1 if it has one. */
  private cells = NO_NUMBERS;
  /** The extremes of those values that no double holds. */
  private readonly wide = new Map<number, bigint>();

  get sizeBytes(): number {
    return this.cells.byteLength + this.wide.size * BYTES_PER_WIDE_VALUE;
  }

  reserve(groupCount: number): void {
    this.cells = grown(this.cells, groupCount * 2);
  }

  writeState(group: number, [values]: readonly VectorBuilder[]): void {
    values.append(this.storedOf(group));
  }

  result(group: number): Value {
    return fromStored(this.type, this.storedOf(group));
  }

  clear(): void {
    this.cells = NO_NUMBERS;
    this.wide.clear();
  }

  protected offer(vector: NumberVector | WideVector, input: GroupedRows): void {
    const { rows, count, groups } = input;
    if (vector.kind === 'wide') {
      for (let i = 0; i < count; i++) this.offerWide(input.groupAt(i), narrowInteger(vector.values[rows[i]]));
    } else if (!this.offerOnStage(vector.values, input)) {
      for (let i = 0; i < count; i++) this.offerNumber(groups === null ? 0 : groups[i], vector.values[rows[i]]);
    }
  }

  /** False if it declines. The kernels know nothing of NaN or negative zero. */
  private offerOnStage(values: Float64Array, input: GroupedRows): boolean {
    const { rows, count, groups } = input;
    if (this.stateClasses[0] !== 'integer' || !fitsStage(rows, count)) return false;
    if (groups !== null) {
      return updateOnStage(this.cells, input, () => {
        stageSelected(values, rows, count);
        kernels.extremeByGroup(count, this.direction);
      });
    }
    stageSelected(values, rows, count);
    this.offerNumber(0, kernels.extremeOf(count, this.direction));
    return true;
  }

  private offerNumber(group: number, value: number): void {
    const { cells, direction } = this;
    const at = group * 2;
    // The first test turns away nearly every row. It cannot order NaN, which the second does.
    if (
      cells[at + 1] !== 0 &&
      (value * direction < cells[at] * direction || compareFloats(value, cells[at]) * direction < 0)
    )
      return;
    cells[at] = value;
    cells[at + 1] = 1;
  }

  private offerWide(group: number, value: number | bigint): void {
    if (typeof value === 'number') this.offerNumber(group, value);
    else if (this.beats(value, this.wide.get(group))) this.wide.set(group, value);
  }

  private beats(value: bigint, best: number | bigint | undefined): boolean {
    return best === undefined || (this.direction > 0 ? value > best : value < best);
  }

  private storedOf(group: number): number | bigint | null {
    const number = this.cells[group * 2 + 1] === 0 ? undefined : this.cells[group * 2];
    const wide = this.wide.get(group);
    return wide !== undefined && this.beats(wide, number) ? wide : (number ?? null);
  }
}

const START = 0;
const END = 1;
/** Where the group's room ends. It is 0 until the group has a value. */
const LIMIT = 2;
/** The value's leading bits, which turn most rows away without a look at its bytes. */
const BITS = 3;
const STRIDE = 4;

export class TextExtremes extends Extremes implements GroupStates {
  private places = NO_ROWS;
  private data = new ByteWriter(64);

  get sizeBytes(): number {
    return this.places.byteLength + this.data.bytes.length;
  }

  reserve(groupCount: number): void {
    this.places = grown(this.places, groupCount * STRIDE);
  }

  writeState(group: number, [values]: readonly VectorBuilder[]): void {
    const at = group * STRIDE;
    const { places } = this;
    values.append(places[at + LIMIT] === 0 ? null : this.data.bytes.subarray(places[at + START], places[at + END]));
  }

  result(group: number): Value {
    const at = group * STRIDE;
    const { places } = this;
    return places[at + LIMIT] === 0
      ? null
      : fromStoredBytes(this.type, this.data.bytes, places[at + START], places[at + END]);
  }

  clear(): void {
    this.places = NO_ROWS;
    this.data = new ByteWriter(64);
  }

  protected offer({ view, starts, ends }: BytesVector, { rows, count, groups }: GroupedRows): void {
    const { places, data, direction } = this;
    for (let i = 0; i < count; i++) {
      const at = groups === null ? 0 : groups[i] * STRIDE;
      const start = starts[rows[i]];
      const end = ends[rows[i]];
      const hasValue = places[at + LIMIT] !== 0;
      const bits = leadingBits(view, start, end);
      if (hasValue && Math.imul(bits - places[at + BITS], direction) < 0) continue;
      if (hasValue && compareBytes(view, start, end, data.view, places[at + START], places[at + END]) * direction <= 0)
        continue;
      if (!hasValue || places[at + START] + end - start > places[at + LIMIT]) this.move(at, end - start);
      places[at + BITS] = bits;
      places[at + END] = copyBytes(view, start, end, data.view, places[at + START]);
    }
  }

  /** A group's room at least doubles, so what it leaves behind is less than what it has. */
  private move(at: number, length: number): void {
    const { places, data } = this;
    const room = Math.max(length, 2 * (places[at + LIMIT] - places[at + START]), 1);
    data.reserve(room);
    places[at + START] = data.length;
    data.length += room;
    places[at + LIMIT] = data.length;
  }
}
