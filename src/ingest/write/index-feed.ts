import type { Index, Table } from '../../engine/catalog/schema.js';
import { ROW_KEY, TreeLayout } from '../../engine/catalog/tree-layout.js';
import type { RowBatch } from '../../engine/read/read-view.js';
import type { TaskContext } from '../../engine/tasks/task.js';
import { writeIndexRecordAt } from '../../engine/write/record-encoder.js';
import type { BytesVector } from '../../types/vector.js';
import type { Workspace } from '../kernels/workspace.js';
import type { Run, SortedTarget } from '../sort/run.js';
import { MAX_RUN_BYTES, RunBuilder } from '../sort/run-builder.js';
import { ROWS_PER_STEP, TextIndexEntries } from './text-index-entries.js';

/** Its builder's slack must hold the longest key twice, for the kernel. */
const MIN_RUN_BYTES = 160 * 2 ** 10;

/** Makes sorted runs of entries for some indexes from rows of their table. It pauses after each index. */
export class IndexFeed {
  /** The columns that each batch must have. The row's key is first. */
  readonly columns: readonly number[];
  private readonly sinks: readonly { readonly layout: TreeLayout; readonly builder: RunBuilder }[];
  private readonly textEntries: TextIndexEntries;

  constructor(
    private readonly context: TaskContext,
    space: Workspace,
    table: Table,
    indexes: readonly Index[],
    targets: readonly SortedTarget[],
  ) {
    const runBytes = Math.max(Math.floor(MAX_RUN_BYTES / indexes.length), MIN_RUN_BYTES);
    this.sinks = indexes.map((index, i) => ({
      layout: TreeLayout.of(table, index),
      builder: new RunBuilder(space, targets[i], runBytes),
    }));
    this.textEntries = new TextIndexEntries(space);
    this.columns = [ROW_KEY, ...new Set(this.sinks.flatMap(({ layout }) => layout.keyColumns))];
  }

  /** `lineOf` gives the line of a file that a row came from, for a unique index to name. */
  addEntries(rows: RowBatch, lineOf?: (row: number) => number): Promise<void> {
    return this.add(rows, false, lineOf);
  }

  addTombstones(rows: RowBatch): Promise<void> {
    return this.add(rows, true, undefined);
  }

  /** The runs of each index. */
  async finish(): Promise<Run[][]> {
    const runs: Run[][] = [];
    for (const { builder } of this.sinks) {
      runs.push(builder.finish());
      await this.context.pause();
    }
    return runs;
  }

  private async add(
    { rowCount, columns }: RowBatch,
    isTombstone: boolean,
    lineOf: ((row: number) => number) | undefined,
  ): Promise<void> {
    const rowKeys = columns[0] as BytesVector;
    for (const { layout, builder } of this.sinks) {
      const indexed = layout.keyColumns.map((column) => columns[this.columns.indexOf(column)]);
      const texts =
        !isTombstone && TextIndexEntries.suits(layout) ? ([...indexed, rowKeys] as BytesVector[]) : undefined;
      for (let from = 0; from < rowCount; from += ROWS_PER_STEP) {
        const to = Math.min(from + ROWS_PER_STEP, rowCount);
        for (let row = texts ? this.textEntries.write(builder, layout, texts, from, to) : from; row < to; row++) {
          builder.begin(lineOf === undefined ? 0 : lineOf(row));
          writeIndexRecordAt(builder.out, layout, indexed, rowKeys, row, isTombstone);
          builder.commit();
        }
      }
      await this.context.pause();
    }
  }
}
