import { recordEnd } from '../../storage/record.js';
import { RecordDecoder } from '../../storage/record-decoder.js';
import type { RunWriter } from '../../storage/segment-store.js';
import { memoryOf } from '../../types/bytes.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { CatalogData } from '../catalog/catalog.js';
import type { Database, Table } from '../catalog/schema.js';
import { TreeLayout } from '../catalog/tree-layout.js';
import type { Engine } from '../engine.js';
import { TimeSlice } from '../tasks/time-slice.js';
import type { Transaction } from '../write/transaction.js';
import { readBackup, unusable } from './backup-reader.js';

export interface RestoreOptions {
  /** Lets the backup's databases and users replace those of the same name. */
  readonly replace?: boolean;
  /** A user who stays as they are even so: the one who restores, lest they be locked out. */
  readonly keepUser?: string;
  /** Called once all has been read, which takes as long as the sender likes. If it throws, nothing is changed. */
  readonly beforeCommit?: () => Promise<void>;
  readonly signal?: AbortSignal;
}

/** Adds a backup's databases and users, in one commit. Those that it does not name are left alone. */
export async function restore(
  engine: Engine,
  bytes: AsyncIterable<Uint8Array>,
  options: RestoreOptions = {},
): Promise<void> {
  await engine.catchUp();
  const transaction = engine.begin();
  const slice = new TimeSlice(options.signal);
  let layouts: Map<number, TreeLayout> | undefined;
  let tree: TreeRestorer | undefined;
  try {
    for await (const { treeId, payload } of readBackup(bytes)) {
      if (layouts === undefined) {
        layouts = restoreCatalog(transaction, JSON.parse(payload.toString()), options);
        continue;
      }
      const layout = layouts.get(treeId);
      if (layout === undefined) throw unusable('it has rows of a table that it does not define');
      if (tree?.layout !== layout) {
        await tree?.attachTo(transaction);
        tree = new TreeRestorer(layout, engine.segments.createRun(layout.fields));
      }
      tree.append(payload);
      await slice.pause();
    }
    await tree?.attachTo(transaction);
    await options.beforeCommit?.();
    await transaction.commit(options.signal);
  } finally {
    tree?.abandon();
    transaction.rollback();
  }
}

/** Every object gets a new id. Returns the new layout for each of the backup's tree ids. */
function restoreCatalog(
  transaction: Transaction,
  backup: CatalogData,
  options: RestoreOptions,
): Map<number, TreeLayout> {
  for (const user of backup.users) {
    const existing = transaction.catalog.user(user.name);
    if (existing !== undefined && (!options.replace || user.name === options.keepUser)) continue;
    const id = existing?.id ?? transaction.newId();
    transaction.changeCatalog({ kind: 'user', id, object: { ...user, id } });
  }
  const layouts = new Map<number, TreeLayout>();
  for (const database of backup.databases) {
    const databaseId = emptyDatabase(transaction, database, options);
    for (const old of backup.tables.filter((table) => table.databaseId === database.id)) {
      const indexes = old.indexes.map((index) => ({ ...index, id: transaction.newId(), treeId: transaction.newId() }));
      const table: Table = { ...old, id: transaction.newId(), treeId: transaction.newId(), databaseId, indexes };
      transaction.changeCatalog({ kind: 'table', id: table.id, object: table });
      layouts.set(old.treeId, TreeLayout.of(table));
      for (const [i, index] of indexes.entries()) layouts.set(old.indexes[i].treeId, TreeLayout.of(table, index));
    }
  }
  return layouts;
}

/** A database that exists keeps its id, so that sessions connected to it carry on. */
function emptyDatabase(transaction: Transaction, { name }: Database, { replace }: RestoreOptions): number {
  const existing = transaction.catalog.database(name);
  if (existing === undefined) {
    const id = transaction.newId();
    transaction.changeCatalog({ kind: 'database', id, object: { id, name } });
    return id;
  }
  const tables = transaction.catalog.tables(existing.id);
  if (tables.length > 0 && !replace) {
    throw new SqlError(SqlState.duplicateDatabase, `database "${name}" already has tables; nothing was changed`, {
      hint: 'Restore with --replace to put the backup in their place.',
    });
  }
  for (const { id } of tables) transaction.changeCatalog({ kind: 'table', id, object: null });
  return existing.id;
}

/** Writes one tree's records as a run. */
class TreeRestorer {
  private readonly decoder: RecordDecoder;
  private isAttached = false;

  constructor(
    readonly layout: TreeLayout,
    private readonly writer: RunWriter,
  ) {
    this.decoder = new RecordDecoder(layout.fields);
  }

  append(records: Buffer): void {
    const memory = memoryOf(records);
    const offsets: number[] = [];
    for (let at = 0; at < records.length; at = recordEnd(memory.view, at)) offsets.push(at);
    this.writer.append(this.decoder.decode(memory, Int32Array.from(offsets), 0, offsets.length));
  }

  async attachTo(transaction: Transaction): Promise<void> {
    const segments = await this.writer.finish();
    this.isAttached = true;
    await transaction.attachRun(this.layout.table, this.layout.index, segments);
  }

  abandon(): void {
    if (!this.isAttached) this.writer.abandon();
  }
}
