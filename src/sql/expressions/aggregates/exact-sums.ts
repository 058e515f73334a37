import { NUMERIC } from '../../../types/data-type.js';
import { Decimal } from '../../../types/decimal.js';
import { addDecimals, decimalOf } from '../../../types/numbers/decimal-math.js';
import type { Integer } from '../../../types/numbers/integer.js';
import type { Value } from '../../../types/value.js';
import { isNullAt, type Vector, valueAt } from '../../../types/vector.js';
import type { VectorBuilder } from '../../../types/vector-builder.js';
import type { EvaluationContext } from '../context.js';
import { compileScaled, type ScaledKernel } from '../evaluate/scaled.js';
import { NO_NUMBERS } from '../evaluate/selection.js';
import { compileVector, type VectorEvaluator } from '../evaluate/vector.js';
import type { Expression } from '../expression.js';
import { type GroupStates, grown, numberAt } from './group-states.js';
import type { GroupedRows } from './grouped-rows.js';

const BYTES_PER_REMAINDER = 160;
/** The places of a group's numbers. They lie together, so that adding a row touches one cache line. */
const SUM = 0;
const QUICK_COUNT = 1;
const STRIDE = 2;

/** What of a group's sum is not in its double. */
interface Remainder {
  sum: Decimal;
  count: number;
}

/**
 * Sums and averages of integers and decimals. Values at one scale, that of the first batch, are added as
 * doubles while that is exact. Any others, and any sum that grows too large, go to a `Decimal`.
 */
export class ExactSums implements GroupStates {
  readonly stateClasses = ['integer', 'integer', 'integer', 'bytes', 'integer'] as const;
  private cells = NO_NUMBERS;
  private scale: number | undefined;
  private readonly remainders = new Map<number, Remainder>();
  private readonly scaled: ScaledKernel;
  private general: VectorEvaluator | undefined;

  constructor(
    private readonly argument: Expression,
    private readonly context: EvaluationContext,
    private readonly finish: (sum: Decimal, count: number) => Value,
  ) {
    this.scaled = compileScaled(argument, context);
  }

  get sizeBytes(): number {
    return this.cells.byteLength + this.remainders.size * BYTES_PER_REMAINDER;
  }

  reserve(groupCount: number): void {
    this.cells = grown(this.cells, groupCount * STRIDE);
  }

  add(columns: readonly Vector[], input: GroupedRows): void {
    const scaled = this.scaled(columns, input.rows, input.count);
    if (scaled === undefined) {
      this.addValues(columns, input);
      return;
    }
    const { vector, scale } = scaled;
    input.dropNulls(vector);
    if (input.count === 0) return;
    this.scale ??= scale;
    const { rows, count, groups } = input;
    if (scale === this.scale && groups !== null) this.addToGroups(vector.values, rows, count, groups);
    else if (groups !== null || !this.addToOnlyGroup(vector.values, scale, rows, count)) {
      for (let i = 0; i < count; i++) this.addScaled(input.groupAt(i), vector.values[rows[i]], scale, 1);
    }
  }

  writeState(group: number, [sums, scales, counts, remainders, remainderCounts]: readonly VectorBuilder[]): void {
    const remainder = this.remainders.get(group);
    sums.append(this.cells[group * STRIDE + SUM]);
    scales.append(this.scale ?? 0);
    counts.append(this.cells[group * STRIDE + QUICK_COUNT]);
    remainders.append(remainder?.sum.toString() ?? null);
    remainderCounts.append(remainder?.count ?? 0);
  }

  merge([sums, scales, counts, remainders, remainderCounts]: readonly Vector[], input: GroupedRows): void {
    for (let i = 0; i < input.count; i++) {
      const row = input.rows[i];
      const group = input.groupAt(i);
      const count = numberAt(counts, row);
      if (count > 0) this.addScaled(group, numberAt(sums, row), numberAt(scales, row), count);
      if (isNullAt(remainders, row)) continue;
      this.addDecimal(group, valueAt(NUMERIC, remainders, row) as Decimal, numberAt(remainderCounts, row));
    }
  }

  result(group: number): Value {
    const count = this.cells[group * STRIDE + QUICK_COUNT];
    const remainder = this.remainders.get(group);
    if (count === 0) return remainder === undefined ? null : this.finish(remainder.sum, remainder.count);
    const sum = new Decimal(BigInt(this.cells[group * STRIDE + SUM]), this.scale ?? 0);
    return remainder === undefined
      ? this.finish(sum, count)
      : this.finish(addDecimals(sum, remainder.sum), count + remainder.count);
  }

  clear(): void {
    this.cells = NO_NUMBERS;
    this.scale = undefined;
    this.remainders.clear();
  }

  private addToGroups(values: Float64Array, rows: Int32Array, count: number, groups: Int32Array): void {
    const { cells } = this;
    for (let i = 0; i < count; i++) {
      const at = groups[i] * STRIDE;
      const sum = cells[at + SUM] + values[rows[i]];
      cells[at + SUM] = Math.abs(sum) <= Number.MAX_SAFE_INTEGER ? sum : this.carry(groups[i], values[rows[i]]);
      cells[at + QUICK_COUNT]++;
    }
  }

  /** Every partial sum is exact if the magnitudes sum to a safe integer. Otherwise it adds nothing. */
  private addToOnlyGroup(values: Float64Array, scale: number, rows: Int32Array, count: number): boolean {
    let sum = 0;
    let magnitudes = 0;
    for (let i = 0; i < count; i++) {
      sum += values[rows[i]];
      magnitudes += Math.abs(values[rows[i]]);
    }
    if (magnitudes > Number.MAX_SAFE_INTEGER) return false;
    this.addScaled(0, sum, scale, count);
    return true;
  }

  private addScaled(group: number, unscaled: number, scale: number, count: number): void {
    this.scale ??= scale;
    if (scale !== this.scale) {
      this.addDecimal(group, new Decimal(BigInt(unscaled), scale), count);
      return;
    }
    const sum = this.cells[group * STRIDE + SUM] + unscaled;
    this.cells[group * STRIDE + SUM] = Math.abs(sum) <= Number.MAX_SAFE_INTEGER ? sum : this.carry(group, unscaled);
    this.cells[group * STRIDE + QUICK_COUNT] += count;
  }

  /** Moves the group's double to its remainder, and returns `next` to take its place. */
  private carry(group: number, next: number): number {
    this.addDecimal(group, new Decimal(BigInt(this.cells[group * STRIDE + SUM]), this.scale ?? 0), 0);
    return next;
  }

  private addValues(columns: readonly Vector[], input: GroupedRows): void {
    this.general ??= compileVector(this.argument, this.context);
    const vector = this.general(columns, input.rows, input.count);
    input.dropNulls(vector);
    for (let i = 0; i < input.count; i++) {
      const value = valueAt(this.argument.type, vector, input.rows[i]);
      this.addDecimal(input.groupAt(i), value instanceof Decimal ? value : decimalOf(value as Integer), 1);
    }
  }

  private addDecimal(group: number, value: Decimal, count: number): void {
    const remainder = this.remainders.get(group);
    if (remainder === undefined) {
      this.remainders.set(group, { sum: value, count });
    } else {
      remainder.sum = addDecimals(remainder.sum, value);
      remainder.count += count;
    }
  }
}
