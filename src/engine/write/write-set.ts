import type { Layer } from '../../storage/layer.js';
import { Memtable, recordOf } from '../../storage/memtable/memtable.js';
import { MemtableLayer } from '../../storage/memtable/memtable-layer.js';
import { keyEnd, keyStart, recordEnd } from '../../storage/record.js';
import { RunLayer } from '../../storage/segment/run-layer.js';
import type { SegmentInfo } from '../../storage/segment-info.js';
import type { SegmentStore } from '../../storage/segment-store.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import type { Catalog } from '../catalog/catalog.js';
import { TreeLayout } from '../catalog/tree-layout.js';
import { chooseRuns, compactedRun, planCompaction } from '../maintenance/compaction-plan.js';
import { writeRuns } from '../maintenance/write-run.js';
import { shareArena } from '../read/layers.js';
import { writeSection } from '../state/serialization.js';
import type { TaskPool } from '../tasks/task.js';

/** Enough for a row or two. Node serves a buffer this small from its pool. */
const FIRST_ARENA_BYTES = 1024;
/** A transaction's runs are merged less eagerly than a tree's, as it is soon over. */
const MAX_UNMERGED_RUNS = 8;

type Runs = ReadonlyMap<number, readonly (readonly SegmentInfo[])[]>;
const NO_RUNS: Runs = new Map();

/** A transaction's changes to rows: a memtable of its own, above any runs that it has written. */
export class WriteSet {
  /** Each tree's runs, newest first. It is replaced and never changed, as views keep it. */
  runs = NO_RUNS;
  private memtable = newMemtable();
  /** The position of the memtable's next entries. A view sees those before it. */
  private step = 0;
  /** Every segment that this transaction has owned, including those since merged, which a view may still read. */
  private readonly owned: SegmentInfo[] = [];

  constructor(
    private readonly store: SegmentStore,
    private readonly pool: TaskPool,
  ) {}

  get bufferedBytes(): number {
    return this.memtable.usedBytes;
  }

  treeIds(): number[] {
    return [...new Set([...this.memtable.treeIds(), ...this.runs.keys()])];
  }

  put(treeId: number, source: DataView, record: number): void {
    this.memtable.insert(treeId, this.step, source, record);
  }

  /** A tree's layers with every change so far. */
  layers(treeId: number): Layer[] {
    return layersOf(this.memtable, this.step, this.runs, treeId, this.store);
  }

  /** As `layers`, but blind to later changes. */
  freeze(): (treeId: number) => Layer[] {
    const { memtable, runs, store } = this;
    const step = this.step++;
    return (treeId) => layersOf(memtable, step, runs, treeId, store);
  }

  /** Makes the segments a tree's newest layer. */
  async attach(treeId: number, segments: readonly SegmentInfo[], catalog: Catalog): Promise<void> {
    this.own(segments);
    if (this.memtable.head(treeId) !== 0) await this.spill(catalog);
    if (segments.length > 0) this.setRuns(treeId, [segments, ...(this.runs.get(treeId) ?? [])]);
    await this.mergeIfMany(treeId, catalog);
  }

  /** Writes the memtable as runs. Trees that the catalog no longer has are left out. */
  async spill(catalog: Catalog): Promise<void> {
    const { memtable, step } = this;
    const treeIds = memtable.treeIds().filter((treeId) => catalog.relationOfTree(treeId) !== undefined);
    if (treeIds.length === 0) return;
    const arena = shareArena(memtable);
    const jobs = treeIds.map((treeId) => ({
      layers: [{ kind: 'memtable' as const, arena, head: memtable.head(treeId), position: step, after: -1 }],
      fields: TreeLayout.ofTree(catalog, treeId).fields,
      tombstones: 'keep' as const,
    }));
    const written = await this.pool.run(writeRuns, jobs);
    this.own(written.flat());
    this.memtable = newMemtable();
    for (const [i, treeId] of treeIds.entries()) this.setRuns(treeId, [written[i], ...(this.runs.get(treeId) ?? [])]);
    for (const treeId of treeIds) await this.mergeIfMany(treeId, catalog);
  }

  /** Writes the memtable's newest record of each key, as the log holds rows. */
  writeSections(out: ByteWriter, catalog: Catalog): void {
    const { memtable } = this;
    const { view } = memtable;
    for (const treeId of memtable.treeIds()) {
      if (catalog.relationOfTree(treeId) === undefined) continue;
      writeSection(out, treeId, () => {
        let last = 0;
        for (let node = memtable.next(memtable.head(treeId)); node !== 0; node = memtable.next(node)) {
          if (last !== 0 && memtable.compareKey(node, view, keyStart(last), keyEnd(view, last)) === 0) continue;
          last = recordOf(node);
          out.copy(view, last, recordEnd(view, last));
        }
      });
    }
  }

  /** Deletes the transaction's files, except those that now belong to the database. */
  discard(committed: readonly SegmentInfo[] = []): void {
    if (this.owned.length === 0) return;
    const kept = new Set(committed.map(({ name }) => name));
    this.store.discard(this.owned.splice(0).filter(({ name }) => !kept.has(name)));
  }

  private async mergeIfMany(treeId: number, catalog: Catalog): Promise<void> {
    const runs = this.runs.get(treeId) ?? [];
    const choice = runs.length > MAX_UNMERGED_RUNS ? chooseRuns(runs) : undefined;
    if (choice === undefined) return;
    const { fields } = TreeLayout.ofTree(catalog, treeId);
    const plan = planCompaction(runs.slice(choice.from, choice.to), fields, 'keep', this.store.sizes.segmentBytes);
    const written = await this.pool.run(writeRuns, plan.jobs);
    this.own(written.flat());
    this.setRuns(treeId, runs.toSpliced(choice.from, choice.to - choice.from, compactedRun(plan, written)));
  }

  private own(segments: readonly SegmentInfo[]): void {
    for (const segment of segments) this.owned.push(segment);
  }

  private setRuns(treeId: number, runs: readonly (readonly SegmentInfo[])[]): void {
    this.runs = new Map(this.runs).set(treeId, runs);
  }
}

function newMemtable(): Memtable {
  return Memtable.create(Buffer.allocUnsafe(FIRST_ARENA_BYTES));
}

function layersOf(memtable: Memtable, step: number, runs: Runs, treeId: number, store: SegmentStore): Layer[] {
  const head = memtable.head(treeId);
  const layers: Layer[] = head === 0 ? [] : [new MemtableLayer(memtable, head, step)];
  for (const segments of runs.get(treeId) ?? []) layers.push(new RunLayer(store, segments));
  return layers;
}
