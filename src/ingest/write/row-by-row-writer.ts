import { readFile, rm } from 'node:fs/promises';
import type { Index, Table } from '../../engine/catalog/schema.js';
import { TreeLayout } from '../../engine/catalog/tree-layout.js';
import { TimeSlice } from '../../engine/tasks/time-slice.js';
import { describeKey } from '../../engine/write/constraint-errors.js';
import type { Row } from '../../engine/write/transaction.js';
import { recordEnd } from '../../storage/record.js';
import { RecordDecoder } from '../../storage/record-decoder.js';
import { memoryOf } from '../../types/bytes.js';
import { INTEGER, storageClassOf } from '../../types/data-type.js';
import type { Value } from '../../types/value.js';
import { valueAt } from '../../types/vector.js';
import { currentTable, type IngestContext } from '../ingest-context.js';
import { ScratchFolder } from '../scratch-folder.js';
import { ORIGIN_BYTES, originOf, type Run } from '../sort/run.js';
import { type Duplicate, DuplicateKeyError, emptyTally, tallySkipped, type WriteTally } from './duplicates.js';
import type { Destination } from './record-shape.js';
import type { TableWriter, WriteOptions } from './table-writer.js';

const ROWS_PER_STEP = 128;

/** Writes rows in the order of the input, through the transaction's own calls. */
export class RowByRowWriter implements TableWriter {
  private readonly tally = emptyTally();
  private readonly slice: TimeSlice;
  private readonly folder: ScratchFolder;
  private readonly lateValues: readonly (readonly [column: number, make: () => Value])[];

  constructor(
    private readonly context: IngestContext,
    private readonly tableId: number,
    private readonly options: WriteOptions,
  ) {
    this.slice = new TimeSlice(context.signal);
    this.folder = new ScratchFolder(context.engine.scratchDirectory);
    this.lateValues = [...(options.lateValues ?? [])];
  }

  destination(): Destination {
    const table = currentTable(this.context, this.tableId);
    const { keyColumns, keyParts } = TreeLayout.of(table);
    // Every column is a field. The key is not read, but making it refuses a row whose key is too long, as in bulk.
    const isKeyKnown = !keyColumns.some((column) => this.options.lateValues?.has(column));
    const fieldColumns = table.columns.map((_, column) => column);
    const absenceColumns = this.lateValues.map(([column]) => column);
    const shape = { keyColumns: isKeyKnown ? keyColumns : [], keyParts, fieldColumns, absenceColumns };
    return { shape, target: { kind: 'unsorted', pathPrefix: this.folder.newPath() } };
  }

  async add(runs: readonly Run[]): Promise<void> {
    for (const run of runs) {
      if (run.kind === 'sorted') throw new TypeError('a sorted run has lost the order of its rows');
      await this.writeRun(run.kind === 'held' ? run.entries : await readFile(run.path), run.originBase);
      if (run.kind === 'unsorted') await rm(run.path);
    }
  }

  async finish(): Promise<WriteTally> {
    return this.tally;
  }

  close(): Promise<void> {
    return this.folder.remove();
  }

  private async writeRun(entries: Uint8Array, originBase: number): Promise<void> {
    const table = currentTable(this.context, this.tableId);
    const types = [...this.lateValues.map(() => INTEGER), ...table.columns.map(({ type }) => type)];
    const firstColumn = this.lateValues.length;
    const decoder = new RecordDecoder(types.map((type) => ({ storageClass: storageClassOf(type) })));
    const memory = memoryOf(entries);
    const offsets = new Int32Array(ROWS_PER_STEP);
    for (let at = 0; at < entries.length; ) {
      let count = 0;
      for (; count < ROWS_PER_STEP && at < entries.length; at = recordEnd(memory.view, at + ORIGIN_BYTES)) {
        offsets[count++] = at + ORIGIN_BYTES;
      }
      const { fields } = decoder.decode(memory, offsets, 0, count);
      for (let row = 0; row < count; row++) {
        const values = table.columns.map(({ type }, column) => valueAt(type, fields[firstColumn + column], row));
        for (const [i, [column, make]] of this.lateValues.entries()) {
          if (valueAt(INTEGER, fields[i], row) !== null) values[column] = make();
        }
        this.writeRow(table, values, originBase + originOf(memory.view, offsets[row]));
      }
      await this.context.transaction.spillIfLarge();
      await this.slice.pause();
    }
  }

  private writeRow(table: Table, values: Row, line: number): void {
    const { transaction } = this.context;
    const old = table.key.length === 0 ? undefined : transaction.findDuplicate(table, values);
    const clash = table.indexes.find((index) => {
      const other = index.unique ? transaction.findDuplicate(table, values, index) : undefined;
      return other !== undefined && (old === undefined || Buffer.compare(other.key, old.key) !== 0);
    });
    if (old !== undefined && this.options.onDuplicate !== 'replace') {
      this.refuse(table, undefined, values, line);
    } else if (clash !== undefined) {
      this.refuse(table, clash, values, line);
    } else if (old === undefined) {
      transaction.insert(table, values);
    } else {
      transaction.update(table, old, values);
      this.tally.replacedCount++;
    }
  }

  private refuse(table: Table, index: Index | undefined, values: Row, line: number): void {
    const layout = TreeLayout.of(table, index);
    const describe = (): Duplicate => {
      const keyValues = layout.keyColumns.map((column) => values[column]);
      return { key: describeKey(layout, keyValues), index: index?.name, line, otherLine: 0 };
    };
    if (this.options.onDuplicate !== 'skip') throw new DuplicateKeyError(layout, describe());
    tallySkipped(this.tally, line, describe);
  }
}
