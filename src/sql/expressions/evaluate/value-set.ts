import { type Comparator, comparatorOf } from '../../../types/compare.js';
import type { DataType } from '../../../types/data-type.js';
import { sortedWithPolls } from '../../../types/interrupts.js';
import type { Value } from '../../../types/value.js';

/** The items of an IN list or an array, for many lookups. */
export class ValueSet {
  private readonly hasNull: boolean;
  private readonly isEmpty: boolean;
  /** Without the nulls, and in order. */
  private readonly values: readonly Value[];
  private readonly compare: Comparator;

  constructor(type: DataType, items: readonly Value[]) {
    this.compare = comparatorOf(type);
    this.values = sortedWithPolls(
      items.filter((item) => item !== null),
      this.compare,
    );
    this.hasNull = this.values.length < items.length;
    this.isEmpty = items.length === 0;
  }

  /** SQL's `value IN (...)`. */
  test(value: Value): boolean | null {
    if (value === null) return this.isEmpty ? false : null;
    let low = 0;
    let high = this.values.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      const order = this.compare(value, this.values[middle]);
      if (order === 0) return true;
      if (order < 0) high = middle;
      else low = middle + 1;
    }
    return this.hasNull ? null : false;
  }
}
