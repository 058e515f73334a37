import { TreeLayout } from '../../engine/catalog/tree-layout.js';
import { currentTable, type DuplicatePolicy, type IngestContext } from '../ingest-context.js';
import type { Run } from '../sort/run.js';
import { RunSet } from '../sort/run-set.js';
import type { WriteTally } from './duplicates.js';
import type { Destination, RowIds } from './record-shape.js';
import type { TableWriter } from './table-writer.js';
import { writeTree } from './write-tree.js';

/** More than a part can have rows, so that hidden row ids rise through the input however its parts are shared out. */
const ROW_IDS_PER_PART = 2 ** 27;
const PARTS_PER_PREFIX = 2 ** 48 / ROW_IDS_PER_PART;

/** Sorts rows, and writes the table's and its indexes' segments directly. */
export class BulkTableWriter implements TableWriter {
  private readonly rows: RunSet;
  private readonly indexEntries: readonly RunSet[];
  private readonly rowIdPrefixes: Uint8Array[] = [];

  constructor(
    private readonly context: IngestContext,
    private readonly tableId: number,
    private readonly onDuplicate: DuplicatePolicy,
  ) {
    const table = currentTable(context, tableId);
    const ties = onDuplicate === 'replace' ? 'newest first' : 'oldest first';
    this.rows = new RunSet(context, ties);
    this.indexEntries = table.indexes.map(() => new RunSet(context, ties));
  }

  destination(part: number): Destination {
    const { table, keyColumns, keyParts, fieldColumns } = TreeLayout.of(currentTable(this.context, this.tableId));
    const rowIds = table.key.length === 0 ? this.rowIdsOf(part) : undefined;
    return { shape: { keyColumns, keyParts, fieldColumns, rowIds }, target: this.rows.newTarget() };
  }

  add(runs: readonly Run[]): Promise<void> {
    return this.rows.add(runs);
  }

  async finish(): Promise<WriteTally> {
    const { context, onDuplicate, indexEntries } = this;
    const table = currentTable(context, this.tableId);
    const tally = await writeTree(context, { table, entries: this.rows, onDuplicate, indexEntries });
    for (const [i, index] of table.indexes.entries()) {
      // A replaced row leaves a tombstone in the index, which its new entry overrides if they have the same key.
      await writeTree(context, {
        table,
        index,
        entries: indexEntries[i],
        onDuplicate: index.unique ? 'error' : 'replace',
      });
    }
    return tally;
  }

  async close(): Promise<void> {
    await Promise.all([this.rows, ...this.indexEntries].map((runs) => runs.remove()));
  }

  private rowIdsOf(part: number): RowIds {
    const series = Math.floor(part / PARTS_PER_PREFIX);
    this.rowIdPrefixes[series] ??= this.context.transaction.newRowIdPrefix();
    return { prefix: this.rowIdPrefixes[series], first: (part % PARTS_PER_PREFIX) * ROW_IDS_PER_PART };
  }
}
