import type { Vector } from '../../../types/vector.js';
import { atLeast, NO_ROWS } from '../evaluate/selection.js';

/** A selection with the group of each of its rows. Narrowing it keeps the two in step, in memory of its own. */
export class GroupedRows {
  rows = NO_ROWS;
  count = 0;
  /** Null when every row is in group 0. */
  groups: Int32Array | null = null;
  private ownRows = NO_ROWS;
  private ownGroups = NO_ROWS;

  reset(rows: Int32Array, count: number, groups: Int32Array | null): void {
    this.rows = rows;
    this.count = count;
    this.groups = groups;
  }

  groupAt(position: number): number {
    return this.groups === null ? 0 : this.groups[position];
  }

  dropNulls({ nulls }: Vector): void {
    if (nulls === null) return;
    const { rows, count, groups } = this;
    this.ownRows = atLeast(this.ownRows, count);
    if (groups !== null) this.ownGroups = atLeast(this.ownGroups, count);
    const { ownRows, ownGroups } = this;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      ownRows[kept] = row;
      if (groups !== null) ownGroups[kept] = groups[i];
      kept += 1 - nulls[row];
    }
    this.reset(ownRows, kept, groups && ownGroups);
  }

  /** `selected` is a part of the rows. */
  keep(selected: Int32Array, selectedCount: number): void {
    const { rows, groups } = this;
    if (groups !== null) {
      this.ownGroups = atLeast(this.ownGroups, this.count);
      for (let i = 0, kept = 0; kept < selectedCount; i++) {
        this.ownGroups[kept] = groups[i];
        kept += +(rows[i] === selected[kept]);
      }
    }
    this.reset(selected, selectedCount, groups && this.ownGroups);
  }
}
