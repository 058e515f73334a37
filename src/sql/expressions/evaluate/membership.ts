// The items of an IN list in the forms that vectors hold. Each `select` keeps the rows whose membership is `wanted`.

import { compareBytes, hashBytes } from '../../../types/bytes.js';
import type { BytesVector } from '../../../types/vector.js';
import { BytesBuilder } from '../../../types/vector-builder.js';

/** Up to this many numbers, comparing with each beats hashing. */
const SHORT_LIST_LENGTH = 8;

export class NumberMembers {
  private readonly list: Float64Array;
  private readonly set: ReadonlySet<number> | undefined;

  constructor(items: readonly number[]) {
    this.list = Float64Array.from(items);
    this.set = items.length > SHORT_LIST_LENGTH || items.includes(Number.NaN) ? new Set(items) : undefined;
  }

  select(values: Float64Array, wanted: boolean, rows: Int32Array, count: number, out: Int32Array): number {
    const { list, set } = this;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const value = values[row];
      let found = 0;
      if (set !== undefined) found = +set.has(value);
      else for (let item = 0; item < list.length; item++) found |= +(list[item] === value);
      out[kept] = row;
      kept += +(found === +wanted);
    }
    return kept;
  }
}

export class BytesMembers {
  private readonly items: BytesVector;
  /** Open addressing, mostly empty. A slot holds an item's number plus one. */
  private readonly slots: Int32Array;

  constructor(items: readonly (string | Uint8Array)[]) {
    const builder = new BytesBuilder();
    for (const item of items) builder.append(item);
    this.items = builder.vector();
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(items.length * 4 + 64)));
    const { view, starts, ends } = this.items;
    for (let item = 0; item < items.length; item++) this.slots[this.slotOf(view, starts[item], ends[item])] = item + 1;
  }

  select(
    { view, starts, ends }: BytesVector,
    wanted: boolean,
    rows: Int32Array,
    count: number,
    out: Int32Array,
  ): number {
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const isFound = this.slots[this.slotOf(view, starts[row], ends[row])] !== 0;
      out[kept] = row;
      kept += +(isFound === wanted);
    }
    return kept;
  }

  /** The slot that holds these bytes, or the empty one where they would go. */
  private slotOf(view: DataView, start: number, end: number): number {
    const { slots, items } = this;
    const mask = slots.length - 1;
    for (let slot = hashBytes(view, start, end) & mask; ; slot = (slot + 1) & mask) {
      const item = slots[slot] - 1;
      if (item < 0 || compareBytes(view, start, end, items.view, items.starts[item], items.ends[item]) === 0)
        return slot;
    }
  }
}
