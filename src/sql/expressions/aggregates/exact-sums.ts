import { NUMERIC } from '../../../types/data-type.js';
import { Decimal } from '../../../types/decimal.js';
import { EXACT_POWERS_OF_TEN } from '../../../types/digits-input.js';
import { addDecimals } from '../../../types/numbers/decimal-math.js';
import { fitsStage, kernels, stageSelected } from '../../../types/stage.js';
import type { Value } from '../../../types/value.js';
import { isNullAt, type Vector, valueAt } from '../../../types/vector.js';
import type { VectorBuilder } from '../../../types/vector-builder.js';
import type { EvaluationContext } from '../context.js';
import { NO_NUMBERS } from '../evaluate/selection.js';
import type { Expression } from '../expression.js';
import { compileAddends, type Totals } from './addends.js';
import { type GroupStates, grown, numberAt, prefetchStates, updateOnStage } from './group-states.js';
import type { GroupedRows } from './grouped-rows.js';

const BYTES_PER_REMAINDER = 120;
/** The places of a group's numbers. They lie together, so that adding a row touches one cache line. */
const SUM = 0;
const COUNT = 1;
const SCALE = 2;
const STRIDE = 3;

/**
 * Sums and averages of integers and decimals. A group's sum is a double, at the largest scale that the group has
 * met, for as long as that is exact. What does not fit goes to the group's remainder, which is a `Decimal`.
 */
export class ExactSums implements GroupStates, Totals {
  readonly stateClasses = ['integer', 'integer', 'integer', 'bytes'] as const;
  readonly add: GroupStates['add'];
  private cells = NO_NUMBERS;
  private readonly remainders = new Map<number, Decimal>();

  constructor(
    argument: Expression,
    context: EvaluationContext,
    private readonly finish: (sum: Decimal, count: number) => Value,
  ) {
    this.add = compileAddends(argument, context, this);
  }

  get sizeBytes(): number {
    return this.cells.byteLength + this.remainders.size * BYTES_PER_REMAINDER;
  }

  reserve(groupCount: number): void {
    this.cells = grown(this.cells, groupCount * STRIDE);
  }

  addAll(values: Float64Array, scale: number, input: GroupedRows): void {
    const { rows, count, groups } = input;
    if (groups === null) {
      this.addToOnlyGroup(values, scale, rows, count);
      return;
    }
    prefetchStates(this.cells, STRIDE, input);
    let added = 0;
    updateOnStage(this.cells, input, () => {
      stageSelected(values, rows, count);
      added = kernels.sumByGroup(count, scale);
    });
    this.addToGroups(values, scale, rows, added, count, groups);
  }

  addScaled(group: number, unscaled: number, scale: number, count: number): void {
    const { cells } = this;
    const at = group * STRIDE;
    const larger = Math.max(scale, cells[at + SCALE]);
    const earlier = cells[at + SUM] * EXACT_POWERS_OF_TEN[larger - cells[at + SCALE]];
    const added = unscaled * EXACT_POWERS_OF_TEN[larger - scale];
    if (Math.abs(earlier) + Math.abs(added) <= Number.MAX_SAFE_INTEGER) {
      cells[at + SUM] = earlier + added;
      cells[at + SCALE] = larger;
    } else {
      this.addDecimal(group, this.quickSumOf(group), 0);
      cells[at + SUM] = unscaled;
      cells[at + SCALE] = scale;
    }
    cells[at + COUNT] += count;
  }

  addDecimal(group: number, value: Decimal, count: number): void {
    const remainder = this.remainders.get(group);
    this.remainders.set(group, remainder === undefined ? value : addDecimals(remainder, value));
    this.cells[group * STRIDE + COUNT] += count;
  }

  writeState(group: number, [sums, scales, counts, remainders]: readonly VectorBuilder[]): void {
    sums.append(this.cells[group * STRIDE + SUM]);
    scales.append(this.cells[group * STRIDE + SCALE]);
    counts.append(this.cells[group * STRIDE + COUNT]);
    remainders.append(this.remainders.get(group)?.toString() ?? null);
  }

  merge([sums, scales, counts, remainders]: readonly Vector[], input: GroupedRows): void {
    prefetchStates(this.cells, STRIDE, input);
    for (let i = 0; i < input.count; i++) {
      const row = input.rows[i];
      const group = input.groupAt(i);
      this.addScaled(group, numberAt(sums, row), numberAt(scales, row), numberAt(counts, row));
      if (!isNullAt(remainders, row)) this.addDecimal(group, valueAt(NUMERIC, remainders, row) as Decimal, 0);
    }
  }

  result(group: number): Value {
    const count = this.cells[group * STRIDE + COUNT];
    if (count === 0) return null;
    const remainder = this.remainders.get(group);
    const sum = this.quickSumOf(group);
    return this.finish(remainder === undefined ? sum : addDecimals(sum, remainder), count);
  }

  clear(): void {
    this.cells = NO_NUMBERS;
    this.remainders.clear();
  }

  private quickSumOf(group: number): Decimal {
    return new Decimal(BigInt(this.cells[group * STRIDE + SUM]), this.cells[group * STRIDE + SCALE]);
  }

  private addToGroups(
    values: Float64Array,
    scale: number,
    rows: Int32Array,
    from: number,
    to: number,
    groups: Int32Array,
  ): void {
    const { cells } = this;
    for (let i = from; i < to; i++) {
      const at = groups[i] * STRIDE;
      const sum = cells[at + SUM] + values[rows[i]];
      if (cells[at + SCALE] === scale && Math.abs(sum) <= Number.MAX_SAFE_INTEGER) {
        cells[at + SUM] = sum;
        cells[at + COUNT]++;
      } else {
        this.addScaled(groups[i], values[rows[i]], scale, 1);
      }
    }
  }

  private addToOnlyGroup(values: Float64Array, scale: number, rows: Int32Array, count: number): void {
    let sum = Number.NaN;
    if (fitsStage(rows, count)) {
      stageSelected(values, rows, count);
      sum = kernels.sumOf(count);
    }
    if (!Number.isNaN(sum)) this.addScaled(0, sum, scale, count);
    else for (let i = 0; i < count; i++) this.addScaled(0, values[rows[i]], scale, 1);
  }
}
