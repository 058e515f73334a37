import { isDeepStrictEqual } from 'node:util';
import { TreeLayout } from '../../../engine/catalog/tree-layout.js';
import type { ColumnBounds, RowCursor } from '../../../engine/read/read-view.js';
import { interruptibly } from '../../../types/interrupts.js';
import type { KeyRange } from '../../../types/key-range.js';
import { columnBoundsOf, keyRangesOf } from '../../planner/keys/key-ranges.js';
import type { ScanPlan } from '../../planner/plan.js';
import { evaluate, type Runtime, statisticsOf } from '../runtime.js';

/** The keys that the scan wants, given the parameters as they are now. */
export function rangesOf({ table, index, keys }: ScanPlan, runtime: Runtime): KeyRange[] {
  return interruptibly(runtime.evaluation.owner, () =>
    keyRangesOf(TreeLayout.of(table, index), keys, (expression) => evaluate(runtime, expression)),
  );
}

/** Reads a scan's rows, before its filter. Where it can it uses one cursor again and again, to keep its buffers. */
export class Scanner {
  private cursor: RowCursor | undefined;
  private bounds: readonly ColumnBounds[] = [];

  constructor(
    private readonly plan: ScanPlan,
    private readonly runtime: Runtime,
    private readonly columns = plan.columns,
  ) {}

  /** Ends the scan that the last call began. */
  open(ranges: readonly KeyRange[] = rangesOf(this.plan, this.runtime)): RowCursor {
    const { plan, runtime, columns } = this;
    const bounds = columnBoundsOf(plan.table, plan.bounds, (expression) => evaluate(runtime, expression));
    if (this.cursor !== undefined && isDeepStrictEqual(bounds, this.bounds)) {
      this.cursor.restart(ranges);
    } else {
      const statistics = statisticsOf(runtime, plan);
      this.cursor = runtime.view
        .read(plan.table, plan.index)
        .scan({ ranges, columns, bounds, usesCache: true, statistics });
      this.bounds = bounds;
    }
    return this.cursor;
  }
}
