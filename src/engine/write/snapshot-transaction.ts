import { isOutcomeUnknown } from '../../log/unknown-outcome.js';
import type { Layer } from '../../storage/layer.js';
import { Tree } from '../../storage/merge/tree.js';
import type { SegmentInfo } from '../../storage/segment-info.js';
import type { SegmentStore } from '../../storage/segment-store.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Catalog, CatalogChange } from '../catalog/catalog.js';
import type { Index, Table } from '../catalog/schema.js';
import { TreeLayout } from '../catalog/tree-layout.js';
import { type CommitRequest, MAX_LOGGED_ROWS_BYTES, type StructuralChanges } from '../commit/commit-request.js';
import type { HostServices } from '../host-services.js';
import { LayeredReader } from '../read/layered-reader.js';
import { LayeredView } from '../read/layered-view.js';
import { appendLayers } from '../read/layers.js';
import type { ReadView, TreeReader } from '../read/read-view.js';
import type { Snapshot, Snapshots } from '../read/snapshots.js';
import type { Bulletin } from '../state/bulletin.js';
import type { TaskPool } from '../tasks/task.js';
import { findConflict, planRecheck } from './recheck.js';
import { RowIds } from './row-ids.js';
import { changeRow, findDuplicate, type RowTarget } from './row-writer.js';
import type { Row, StoredRow, Transaction } from './transaction.js';
import { WriteSet } from './write-set.js';

/** PostgreSQL's own objects have the OIDs below this. */
const FIRST_OBJECT_ID = 16384;
/** A commit that is overtaken by new runs this often reserves its tables, or quicker loads could outrun it for ever. */
const RECHECKS_BEFORE_RESERVING = 2;
const sections = new ByteWriter();

/** What the transactions of one thread have in common. */
export interface TransactionContext {
  readonly segments: SegmentStore;
  readonly pool: TaskPool;
  readonly host: HostServices;
  readonly snapshots: Snapshots;
  readonly bulletin: Bulletin;
  readonly random: () => number;
  /** A transaction's changes go to disk when they take more memory than this. */
  readonly transactionBytes: number;
}

export class SnapshotTransaction implements Transaction, RowTarget {
  catalog: Catalog;
  private readonly snapshot: Snapshot;
  private isOpen = true;
  // A transaction that only reads makes none of these.
  private writes: WriteSet | undefined;
  private rowIds: RowIds | undefined;
  private catalogChanges: Map<number, CatalogChange> | undefined;
  private unchangedTrees: Set<number> | undefined;

  constructor(
    private readonly context: TransactionContext,
    private readonly terms: Pick<CommitRequest, 'reservation' | 'isSpeculative'> = {},
  ) {
    this.snapshot = context.snapshots.take();
    this.catalog = this.snapshot.version.catalog;
  }

  get hasChanges(): boolean {
    return this.writes !== undefined || this.catalogChanges !== undefined;
  }

  /** The tables whose rows or definitions it changed. */
  changedTableIds(): number[] {
    const written = (this.writes?.treeIds() ?? []).flatMap(
      (treeId) => this.catalog.relationOfTree(treeId)?.table.id ?? [],
    );
    return [...new Set([...written, ...(this.catalogChanges?.keys() ?? [])])];
  }

  view(): ReadView {
    const own = this.writes?.freeze();
    return new LayeredView((treeId) => this.withSnapshot(own?.(treeId) ?? [], treeId), this.context.bulletin);
  }

  insert(table: Table, values: Row): void {
    changeRow(this, table, undefined, values);
  }

  update(table: Table, old: StoredRow, values: Row): void {
    changeRow(this, table, old, values);
  }

  delete(table: Table, old: StoredRow): void {
    changeRow(this, table, old, undefined);
  }

  findDuplicate(table: Table, values: Row, index?: Index): StoredRow | undefined {
    return findDuplicate(this, table, values, index);
  }

  async spillIfLarge(): Promise<void> {
    if (this.writes !== undefined && this.writes.bufferedBytes > this.context.transactionBytes) {
      await this.writes.spill(this.catalog);
    }
  }

  attachRun(table: Table, index: Index | undefined, segments: readonly SegmentInfo[]): Promise<void> {
    return this.writeSet().attach((index ?? table).treeId, segments, this.catalog);
  }

  newRowIdPrefix(): Uint8Array {
    return this.ownRowIds().newPrefix();
  }

  newId(): number {
    for (;;) {
      const id = FIRST_OBJECT_ID + Math.floor(this.context.random() * (2 ** 31 - FIRST_OBJECT_ID));
      if (this.catalog.object(id) === undefined && this.catalog.relationOfTree(id) === undefined) return id;
    }
  }

  changeCatalog(change: CatalogChange): void {
    this.catalog = this.catalog.with([change]);
    this.catalogChanges ??= new Map();
    // The latest change goes last, after those that it may depend on.
    this.catalogChanges.delete(change.id);
    this.catalogChanges.set(change.id, change);
  }

  requireUnchanged(table: Table): void {
    this.unchangedTrees ??= new Set();
    this.unchangedTrees.add(table.treeId);
  }

  async commit(signal?: AbortSignal): Promise<void> {
    this.checkOpen();
    let request: CommitRequest | undefined;
    let mayBeCommitted = false;
    try {
      if (!this.hasChanges) return;
      request = this.smallRequest() ?? (await this.largeRequest());
      this.checkOpen();
      this.isOpen = false;
      await this.submit(request, signal);
      mayBeCommitted = true;
    } catch (error) {
      mayBeCommitted = isOutcomeUnknown(error);
      throw error;
    } finally {
      this.end(mayBeCommitted ? request?.structure?.runs.flatMap(({ segments }) => segments) : undefined);
    }
  }

  /** It leaves a commit that is under way alone: that one's files may be in the log already. */
  rollback(): void {
    if (this.isOpen) this.end();
  }

  tree(treeId: number): Tree {
    return new Tree(this.withSnapshot(this.writes?.layers(treeId) ?? [], treeId));
  }

  reader(layout: TreeLayout): TreeReader {
    return new LayeredReader(layout, this.tree(layout.treeId), this.context.bulletin);
  }

  put(treeId: number, source: DataView, record: number): void {
    this.writeSet().put(treeId, source, record);
  }

  writeNewRowId(out: ByteWriter): void {
    this.ownRowIds().writeNext(out);
  }

  private withSnapshot(own: Layer[], treeId: number): Layer[] {
    this.checkOpen();
    return appendLayers(own, this.snapshot, treeId, this.context.segments);
  }

  private writeSet(): WriteSet {
    this.checkOpen();
    this.writes ??= new WriteSet(this.context.segments, this.context.pool);
    return this.writes;
  }

  private ownRowIds(): RowIds {
    this.rowIds ??= new RowIds(this.snapshot.position, this.context.random);
    return this.rowIds;
  }

  /** Undefined if the rows cannot go through the log. */
  private smallRequest(): CommitRequest | undefined {
    const { writes } = this;
    if (writes !== undefined && (writes.runs.size > 0 || writes.bufferedBytes > 2 * MAX_LOGGED_ROWS_BYTES))
      return undefined;
    sections.length = 0;
    writes?.writeSections(sections, this.catalog);
    return sections.length > MAX_LOGGED_ROWS_BYTES ? undefined : this.request(Buffer.from(sections.written()), []);
  }

  private async largeRequest(): Promise<CommitRequest> {
    const writes = this.writeSet();
    await writes.spill(this.catalog);
    const trees = [...writes.runs].filter(([treeId]) => this.catalog.relationOfTree(treeId) !== undefined);
    const runs = trees.flatMap(([treeId, newestFirst]) =>
      newestFirst.toReversed().map((segments) => ({ treeId, segments })),
    );
    return this.request(new Uint8Array(0), runs);
  }

  private request(rows: Uint8Array, runs: StructuralChanges['runs']): CommitRequest {
    const { position, version } = this.snapshot;
    let structure: StructuralChanges | undefined;
    if (runs.length > 0 || this.catalogChanges !== undefined || this.unchangedTrees !== undefined) {
      const changes = [...(this.catalogChanges?.values() ?? [])];
      const catalog = changes.map((change) => ({ change, existed: version.catalog.object(change.id) !== undefined }));
      structure = { runs, catalog, unchangedTrees: [...(this.unchangedTrees ?? [])] };
    }
    const { reservation, isSpeculative } = this.terms;
    return { snapshot: position, checkedThrough: position, rows, structure, reservation, isSpeculative };
  }

  private async submit(request: CommitRequest, signal: AbortSignal | undefined): Promise<void> {
    const { host, snapshots } = this.context;
    let outcome = await host.commit(request, signal);
    const held = [this.snapshot];
    let ownReservation: string | undefined;
    try {
      for (let rechecks = 0; outcome === 'unchecked'; rechecks++) {
        if (rechecks === RECHECKS_BEFORE_RESERVING && request.reservation === undefined) {
          ownReservation = await host.reserve(this.changedTableIds(), signal);
        }
        held.push(snapshots.take());
        if (await this.conflictsBetween(held[0], held[1], signal)) throw lostRace();
        held.shift()?.release();
        const reservation = request.reservation ?? ownReservation;
        outcome = await host.commit({ ...request, checkedThrough: held[0].position, reservation }, signal);
      }
    } finally {
      for (const snapshot of held) snapshot.release();
      if (ownReservation !== undefined) host.release(ownReservation).catch(() => {});
    }
    if (outcome === 'conflict') throw lostRace();
  }

  private async conflictsBetween(before: Snapshot, after: Snapshot, signal: AbortSignal | undefined): Promise<boolean> {
    const { segments, pool } = this.context;
    const { writes, catalog } = this;
    for (const treeId of writes?.treeIds() ?? []) {
      if (writes === undefined || catalog.relationOfTree(treeId) === undefined) continue;
      const { fields } = TreeLayout.ofTree(catalog, treeId);
      const recheck = planRecheck(treeId, fields, writes.layers(treeId), before, after, segments);
      if (await pool.run(findConflict, recheck, { signal })) return true;
    }
    return false;
  }

  private end(committed?: readonly SegmentInfo[]): void {
    this.isOpen = false;
    this.snapshot.release();
    this.writes?.discard(committed);
  }

  /** Once the snapshot is released, its memtables may be reused for other rows. */
  private checkOpen(): void {
    if (!this.isOpen) throw new Error('the transaction has ended');
  }
}

function lostRace(): SqlError {
  return new SqlError(SqlState.serializationFailure, 'could not serialize access due to concurrent update', {
    hint: 'Another transaction changed the same rows or tables and committed first. Run this one again.',
  });
}
