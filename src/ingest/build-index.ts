import type { Index, Table } from '../engine/catalog/schema.js';
import type { SharedView } from '../engine/read/read-view.js';
import { defineTask } from '../engine/tasks/task.js';
import { ALL_KEYS, type KeyRange } from '../types/key-range.js';
import { SqlError, SqlState } from '../types/sql-error.js';
import type { IngestContext } from './ingest-context.js';
import { Workspace } from './kernels/workspace.js';
import type { Run, SortedTarget } from './sort/run.js';
import { RunSet } from './sort/run-set.js';
import { type Queued, TaskQueue } from './task-queue.js';
import { DuplicateKeyError } from './write/duplicates.js';
import { IndexFeed } from './write/index-feed.js';
import { writeTree } from './write/write-tree.js';

const ROWS_PER_PIECE = 200_000;

interface PieceInput {
  readonly table: Table;
  readonly index: Index;
  readonly view: SharedView;
  readonly ranges: readonly KeyRange[];
  readonly target: SortedTarget;
}

/** Makes sorted runs of an index's entries for one piece of its table. */
export const indexPieceTask = defineTask(import.meta.url, 'indexPieceTask', (input: Queued<PieceInput>, context) =>
  Workspace.useInTurn(input.queueId, async (space): Promise<Run[]> => {
    const { table, index, view, ranges, target } = input;
    const feed = new IndexFeed(context, space, table, [index], [target]);
    const cursor = context.openView(view).read(table).scan({ ranges, columns: feed.columns });
    for (let rows = cursor.next(); rows !== undefined; rows = cursor.next()) await feed.addEntries(rows);
    return (await feed.finish())[0];
  }),
);

/** Fills a new index from its table's rows. The transaction's catalog must already hold the index. */
export async function buildIndex(context: IngestContext, table: Table, index: Index): Promise<void> {
  context.transaction.requireUnchanged(table);
  const rows = context.transaction.view();
  const view = rows.share([table]);
  const entries = new RunSet(context, 'oldest first');
  const queue = new TaskQueue(context, indexPieceTask);
  try {
    const pieces = rows.read(table).split([ALL_KEYS], ROWS_PER_PIECE);
    const inputs = pieces.map((ranges) => ({ table, index, view, ranges, target: entries.newTarget() }));
    await queue.runAll(inputs, (runs) => entries.add(runs));
    await writeTree(context, { table, index, entries, onDuplicate: 'error' });
  } catch (error) {
    if (!(error instanceof DuplicateKeyError)) throw error;
    throw new SqlError(SqlState.uniqueViolation, `could not create unique index "${index.name}"`, {
      ...error.fields,
      detail: `Key ${error.duplicate.key} is duplicated.`,
    });
  } finally {
    await queue.stop();
    await entries.remove();
  }
}
