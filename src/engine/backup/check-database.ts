import { beginRecord, endKey, endStoredRecord, writeBytesField } from '../../storage/record.js';
import type { SegmentInfo } from '../../storage/segment-info.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { hashBytes } from '../../types/bytes.js';
import { ALL_KEYS } from '../../types/key-range.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { BytesVector, Vector } from '../../types/vector.js';
import { type Relation, relationsOf } from '../catalog/catalog.js';
import type { Index, Table } from '../catalog/schema.js';
import { ROW_KEY, TREE_KEY, TreeLayout } from '../catalog/tree-layout.js';
import type { Engine } from '../engine.js';
import type { SharedView, TreeReader } from '../read/read-view.js';
import { defineTask, type TaskContext } from '../tasks/task.js';
import { writeIndexRecordAt } from '../write/record-encoder.js';

export interface Problem {
  /** A table or index with its database, or the commit log. */
  readonly object: string;
  readonly problem: string;
}

/** Reads every checksum from the disk, and compares every index with its table. */
export async function checkDatabase(engine: Engine, signal?: AbortSignal): Promise<Problem[]> {
  await engine.catchUp();
  const problems = (await faultOf(() => engine.verifyLog())).map((problem) => ({ object: 'the commit log', problem }));
  const transaction = engine.begin();
  try {
    const { catalog } = transaction;
    for (const database of catalog.data.databases) {
      for (const relation of catalog.tables(database.id).flatMap(relationsOf)) {
        const view = transaction.view().share([relation.table]);
        const object = `${database.name}.${(relation.index ?? relation.table).name}`;
        for (const problem of await engine.pool.run(checkRelation, { relation, view }, { signal }))
          problems.push({ object, problem });
      }
    }
    return problems;
  } finally {
    transaction.rollback();
  }
}

export const checkRelation = defineTask(
  import.meta.url,
  'checkRelation',
  async (
    { relation: { table, index }, view }: { relation: Relation; view: SharedView },
    context,
  ): Promise<string[]> => {
    const problems: string[] = [];
    for (const layer of view.trees.get((index ?? table).treeId) ?? []) {
      for (const segment of layer.kind === 'run' ? layer.segments : []) {
        problems.push(...(await faultOf(() => readEveryBlock(segment, context))));
      }
    }
    if (index === undefined || problems.length > 0) return problems;
    return faultOf(() => compareWithTable(table, index, view, context));
  },
);

/** The message of what is wrong with the stored data, if anything is. Other errors pass through. */
async function faultOf(check: () => Promise<void>): Promise<string[]> {
  try {
    await check();
    return [];
  } catch (thrown) {
    const { code, message } = SqlError.from(thrown);
    const faults: string[] = [
      SqlState.dataCorrupted,
      SqlState.indexCorrupted,
      SqlState.ioError,
      SqlState.featureNotSupported,
    ];
    if (faults.includes(code)) return [message];
    throw thrown;
  }
}

async function readEveryBlock(segment: SegmentInfo, context: TaskContext): Promise<void> {
  context.segments.forget(segment.name);
  const reader = context.segments.reader(segment);
  const buffer = new ByteWriter();
  for (let block = 0; block < reader.index.blockCount; block++) {
    buffer.length = 0;
    reader.readChunks(block, 0, reader.index.chunkCount, buffer);
    await context.pause();
  }
}

/** The two sides come in different orders, so it compares sums of the records' hashes and sorts nothing. */
async function compareWithTable(table: Table, index: Index, shared: SharedView, context: TaskContext): Promise<void> {
  const view = context.openView(shared);
  const layout = TreeLayout.of(table, index);
  const expected = await digest(view.read(table), [ROW_KEY, ...layout.keyColumns], context, ([rowKeys, ...indexed]) => {
    return (out, row) => writeIndexRecordAt(out, layout, indexed, rowKeys as BytesVector, row, false);
  });
  const actual = await digest(view.read(table, index), [TREE_KEY, ROW_KEY], context, (columns) => {
    const [keys, rowKeys] = columns as BytesVector[];
    return (out, row) => {
      beginRecord(out);
      out.copy(keys.view, keys.starts[row], keys.ends[row]);
      endKey(out, 0);
      if (index.unique) writeBytesField(out, rowKeys.view, rowKeys.starts[row], rowKeys.ends[row]);
      endStoredRecord(out, 0);
    };
  });
  if (actual.count !== expected.count || actual.sum !== expected.sum) {
    const counts = `${actual.count} entries for ${expected.count} rows`;
    throw new SqlError(
      SqlState.indexCorrupted,
      `the index does not match table "${table.name}" (${counts}); drop it and create it again`,
    );
  }
}

async function digest(
  reader: TreeReader,
  columns: readonly number[],
  context: TaskContext,
  recordWriter: (columns: readonly Vector[]) => (out: ByteWriter, row: number) => void,
): Promise<{ count: number; sum: number }> {
  const cursor = reader.scan({ ranges: [ALL_KEYS], columns });
  const out = new ByteWriter();
  let count = 0;
  let sum = 0;
  for (let batch = cursor.next(); batch !== undefined; batch = cursor.next()) {
    const writeRecord = recordWriter(batch.columns);
    for (let row = 0; row < batch.rowCount; row++) {
      out.length = 0;
      writeRecord(out, row);
      sum = (sum + hashBytes(out.view, 0, out.length)) | 0;
    }
    count += batch.rowCount;
    await context.pause();
  }
  return { count, sum };
}
