import { isMemoryShort } from '../../engine/threads/garbage.js';
import { type Converter, instantiateKernels } from '../../storage/kernels/instantiate.js';
import type { Memory } from '../../types/bytes.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Kernels } from './kernels.js';

/** Address space, of which a task touches about a tenth. */
const SIZE_BYTES = 128 * 2 ** 20;
/** Between regions, for the kernels to overrun. It also keeps the lowest addresses free to have special meanings. */
const GAP_BYTES = 128;
export const MAX_SORTED_RECORDS = 2 ** 19;
export const STAGE_BYTES = 512 * 2 ** 10;

/**
 * Fresh memory costs a page fault for every 4 KB, which is more than a load spends on parsing those bytes. So a thread
 * keeps its workspaces while it is busy, and then one of them if there is memory to spare.
 */
const spares: Workspace[] = [];
const MAX_SPARES = 4;
const IDLE_MS = 2000;
let idleTimer: NodeJS.Timeout | undefined;

/** For each queue with tasks on this thread, the end of the last of them. */
const turns = new Map<string, Promise<unknown>>();

/** The kernels and their memory, lent to one task at a time. Its parts are handed out in turn, and freed together. */
export class Workspace implements Memory {
  readonly kernels: Kernels;
  readonly bytes: Buffer<ArrayBuffer>;
  readonly view: DataView;
  /** The address of STAGE_BYTES that anyone may use until they return or pause. */
  readonly stage: number;
  converter: Converter | undefined;
  private usedBytes = GAP_BYTES;
  private readonly sortScratch: number;
  private readonly fixedBytes: number;

  /** Call `release` when done with it. */
  static take(): Workspace {
    return spares.pop() ?? new Workspace();
  }

  static async use<T>(work: (space: Workspace) => Promise<T>): Promise<T> {
    const space = Workspace.take();
    try {
      return await work(space);
    } finally {
      space.release();
    }
  }

  /**
   * As `use`, once the earlier tasks of the same queue on this thread are through. Side by side they would need a
   * workspace each, and would all end at once and leave the thread idle. They are cancelled together, and other queues
   * do not wait for them.
   */
  static async useInTurn<T>(queueId: string, work: (space: Workspace) => Promise<T>): Promise<T> {
    const start = (): Promise<T> => Workspace.use(work);
    const turn = turns.get(queueId)?.then(start, start) ?? start();
    turns.set(queueId, turn);
    try {
      return await turn;
    } finally {
      if (turns.get(queueId) === turn) turns.delete(queueId);
    }
  }

  private constructor() {
    const { kernels, buffer } = instantiateKernels<Kernels>(SIZE_BYTES, (slot, start, end, out, row) =>
      (this.converter as Converter)(slot, start, end, out, row),
    );
    this.kernels = kernels;
    this.bytes = Buffer.from(buffer);
    this.view = new DataView(buffer);
    this.sortScratch = this.allocate(2 ** 14 + 17 * MAX_SORTED_RECORDS);
    this.stage = this.allocate(STAGE_BYTES);
    this.fixedBytes = this.usedBytes;
  }

  /** Returns the address of a new region, whose content is arbitrary. */
  allocate(sizeBytes: number): number {
    const address = this.usedBytes;
    this.usedBytes += Math.ceil(sizeBytes / GAP_BYTES + 1) * GAP_BYTES;
    if (this.usedBytes <= SIZE_BYTES) return address;
    throw new SqlError(SqlState.programLimitExceeded, 'there are too many indexes or too much data to sort at once');
  }

  allocateList(count: number): Int32Array {
    return new Int32Array(this.bytes.buffer, this.allocate(4 * count), count);
  }

  /** Returns the address of a copy. */
  hold(content: Uint8Array): number {
    const address = this.allocate(content.length);
    this.bytes.set(content, address);
    return address;
  }

  /** Sorts the first records of a list by key, stably. Returns whether any two keys are equal. */
  sort(records: Int32Array, count: number): boolean {
    if (count > MAX_SORTED_RECORDS) throw new RangeError(`${count} records are too many for one sort`);
    return this.kernels.sortRecords(records.byteOffset, count, this.sortScratch) !== 0;
  }

  release(): void {
    this.usedBytes = this.fixedBytes;
    this.converter = undefined;
    if (spares.length < MAX_SPARES) spares.push(this);
    idleTimer ??= setTimeout(() => spares.splice(isMemoryShort() ? 0 : 1), IDLE_MS).unref();
    idleTimer.refresh();
  }
}
