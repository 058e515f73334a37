// Insert, update and delete of any number of rows.

import { isDeepStrictEqual } from 'node:util';
import type { Table } from '../../../engine/catalog/schema.js';
import { TimeSlice } from '../../../engine/tasks/time-slice.js';
import type { Row } from '../../../engine/write/transaction.js';
import { bulkInsert } from '../../../ingest/bulk-insert.js';
import type { DuplicatePolicy } from '../../../ingest/ingest-context.js';
import type { DataType } from '../../../types/data-type.js';
import { interruptibly } from '../../../types/interrupts.js';
import { rowValues } from '../../executor/batch.js';
import { compileScalar } from '../../expressions/evaluate/scalar.js';
import { type PlanStatistics, runPlan, withoutGaps } from '../run-plan.js';
import { isStream, type Outcome, type Rows, type StatementContext } from '../statement-context.js';
import { RepeatWatch } from './repeat-watch.js';
import { compileRowChange, newRow, oldRow, type PlannedWrite } from './row-changes.js';
import { RowSpool, rowSizeBytes } from './row-spool.js';

/** About a millisecond's work. */
const BYTES_BETWEEN_PAUSES = 2 ** 16;

export function writeTag({ kind }: PlannedWrite, rowCount: number): string {
  return `${kind === 'insert' ? 'INSERT 0' : kind === 'update' ? 'UPDATE' : 'DELETE'} ${rowCount}`;
}

/** The whole write is done before any row of `returning` is given. */
export async function runWrite(
  context: StatementContext,
  planned: PlannedWrite,
  statistics?: PlanStatistics,
): Promise<Outcome> {
  const policy = bulkPolicy(planned);
  if (policy !== undefined) {
    const batches = withoutGaps(planned.plan.types, runPlan(context, planned.plan, statistics));
    return { tag: writeTag(planned, await bulkInsert(context, planned.table, batches, policy)) };
  }
  const write = new RowByRowWrite(context, planned);
  return write.run(runPlan(context, planned.plan, statistics));
}

/** How the bulk writer is to treat duplicates, if it can do all that the statement asks. */
function bulkPolicy(planned: PlannedWrite): DuplicatePolicy | undefined {
  if (planned.kind !== 'insert' || planned.returning.length > 0 || planned.plan.kind === 'values') return undefined;
  if (planned.onConflict === null) return 'error';
  if (planned.table.indexes.some(({ unique }) => unique)) return undefined;
  return ({ replace: 'replace', nothing: 'skip', update: undefined } as const)[planned.onConflict.kind];
}

class RowByRowWrite {
  private readonly slice: TimeSlice;
  private readonly returned: RowSpool;
  /**
   * Rows whose key or unique values an update changes. They are taken out at once and put back at the
   * end, so that `set id = id + 1` does not collide with a row that is about to move as well.
   */
  private readonly moved: RowSpool;
  private readonly columnTypes: readonly DataType[];

  constructor(
    private readonly context: StatementContext,
    private readonly planned: PlannedWrite,
  ) {
    const { scratchDirectory } = context.engine;
    this.slice = new TimeSlice(context.signal);
    this.columnTypes = planned.table.columns.map(({ type }) => type);
    this.returned = new RowSpool(
      planned.returning.map(({ type }) => type),
      scratchDirectory,
    );
    this.moved = new RowSpool(this.columnTypes, scratchDirectory);
  }

  async run(planRows: Rows): Promise<Outcome> {
    const { context, planned } = this;
    const change = this.compileChange();
    const returning = planned.returning.map(compileScalar);
    let rowCount = 0;
    try {
      await this.forEach(planRows, planned.plan.types, (planRow) => {
        const row = change(planRow);
        if (row === undefined) return;
        rowCount++;
        if (returning.length > 0) this.returned.add(returning.map((value) => value(row, context.evaluation)));
      });
      await this.forEach(this.moved.read(), this.columnTypes, (row) => context.transaction.insert(planned.table, row));
      await context.transaction.spillIfLarge();
    } catch (error) {
      await Promise.all([this.returned.close(), this.moved.close()]);
      throw error;
    }
    return { tag: writeTag(planned, rowCount), rows: returning.length > 0 ? this.returned.read() : undefined };
  }

  private compileChange(): (planRow: Row) => Row | undefined {
    const { context, planned } = this;
    const { table } = planned;
    const change = compileRowChange(planned);
    if (planned.kind !== 'update') {
      const updatesOnConflict = planned.kind === 'insert' && planned.onConflict?.kind === 'update';
      const watch = updatesOnConflict ? new RepeatWatch(context.transaction, table) : undefined;
      return (planRow) => change(context, planRow, watch);
    }
    const identifying = identifyingColumns(table);
    const width = table.columns.length;
    return (planRow) => {
      const stays = identifying.every((column) => isDeepStrictEqual(planRow[1 + column], planRow[1 + width + column]));
      if (stays) return change(context, planRow);
      context.transaction.delete(table, oldRow(table, planRow));
      const row = newRow(table, planRow);
      this.moved.add(row);
      return row;
    };
  }

  private async forEach(rows: Rows, types: readonly DataType[], use: (row: Row) => void): Promise<void> {
    const treeCount = 1 + this.planned.table.indexes.length;
    let workBytes = 0;
    const isPauseDueAfter = (row: Row): boolean => {
      interruptibly(this.context.evaluation.owner, () => use(row));
      workBytes += treeCount * rowSizeBytes(row);
      if (workBytes < BYTES_BETWEEN_PAUSES) return false;
      workBytes = 0;
      return true;
    };
    if (!isStream(rows)) {
      for (const row of rows) if (isPauseDueAfter(row)) await this.pause();
      return;
    }
    for await (const batch of rows) {
      for (let i = 0; i < batch.count; i++) if (isPauseDueAfter(rowValues(types, batch, i))) await this.pause();
    }
  }

  private async pause(): Promise<void> {
    await this.context.transaction.spillIfLarge();
    await this.returned.spillIfLarge();
    await this.moved.spillIfLarge();
    await this.slice.pause();
  }
}

function identifyingColumns(table: Table): number[] {
  const unique = table.indexes
    .filter((index) => index.unique)
    .flatMap(({ columns }) => columns.map(({ column }) => column));
  return [...new Set([...table.key, ...unique])];
}
