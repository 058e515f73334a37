import { ROW_KEY } from '../../engine/catalog/tree-layout.js';
import { ColumnDecoder } from '../../engine/read/column-decoder.js';
import type { ReadView, RowFetcher, TreeReader } from '../../engine/read/read-view.js';
import { describeKey } from '../../engine/write/constraint-errors.js';
import { keyEnd, keyStart } from '../../storage/record.js';
import { RecordDecoder } from '../../storage/record-decoder.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { compareBytes, type Memory } from '../../types/bytes.js';
import type { KeyRange } from '../../types/key-range.js';
import type { Value } from '../../types/value.js';
import { type BytesVector, bytesVector, valueAt } from '../../types/vector.js';
import type { DuplicatePolicy } from '../ingest-context.js';
import { compareKeys, originOf, type SortedBatch } from '../sort/run.js';
import { type Duplicate, DuplicateKeyError, emptyTally, tallySkipped } from './duplicates.js';
import type { IndexFeed } from './index-feed.js';

/** Applies a policy to the sorted entries of one stripe whose keys repeat, or are already in the tree. */
export class DuplicateFilter {
  readonly tally = emptyTally();
  /** Undefined if nothing in the tree can matter. */
  private readonly existing: RowFetcher | undefined;
  private readonly lastKey = new ByteWriter();
  private lastLine = 0;
  private keyStarts = new Int32Array(0);
  private keyEnds = new Int32Array(0);

  constructor(
    private readonly view: ReadView,
    private readonly tree: TreeReader,
    range: KeyRange,
    private readonly policy: DuplicatePolicy,
    private readonly feed: IndexFeed | undefined,
  ) {
    const { table, index } = tree.layout;
    const canRepeat = index === undefined ? table.key.length > 0 : index.unique;
    if (canRepeat && tree.estimateRows([range]) > 0) {
      this.existing = tree.fetcher(policy === 'replace' && feed !== undefined ? feed.columns : []);
    }
  }

  /** Keeps the first entry of each key at the start of the batch's offsets, and returns their number. */
  dropRepeats({ memory, offsets, count, hasTies }: SortedBatch): number {
    const { view } = memory;
    const { lastKey } = this;
    let from = 0;
    for (; from < count; from++) {
      const record = offsets[from];
      if (compareBytes(lastKey.view, 0, lastKey.length, view, keyStart(record), keyEnd(view, record)) !== 0) break;
      this.onDuplicate(memory, record, this.lastLine);
    }
    if (from === count) return 0;
    let kept = count - from;
    if (from > 0) offsets.copyWithin(0, from, count);
    if (hasTies) kept = this.dropTies(memory, offsets, kept);
    const last = offsets[kept - 1];
    lastKey.length = 0;
    lastKey.copy(view, keyStart(last), keyEnd(view, last));
    this.lastLine = originOf(view, last);
    return kept;
  }

  /** Moves those of the entries `from` to `to - 1` that are to be written down to `keptBefore`, and returns their end. */
  async dropExisting({ memory, offsets }: SortedBatch, from: number, to: number, keptBefore: number): Promise<number> {
    if (this.existing === undefined) return to;
    const old = this.existing.fetch(this.keysOf(memory, offsets, from, to), to - from);
    if (this.policy === 'replace') {
      this.tally.replacedCount += old.rowCount;
      await this.feed?.addTombstones(old);
      return to;
    }
    let kept = keptBefore;
    for (let i = from, match = 0; i < to; i++) {
      if (match < old.rowCount && old.found[match] === i - from) {
        this.onDuplicate(memory, offsets[i], 0);
        match++;
      } else {
        offsets[kept++] = offsets[i];
      }
    }
    return kept;
  }

  private dropTies(memory: Memory, offsets: Int32Array, count: number): number {
    let kept = 1;
    for (let i = 1; i < count; i++) {
      const winner = offsets[kept - 1];
      if (compareKeys(memory.view, winner, offsets[i]) !== 0) offsets[kept++] = offsets[i];
      else this.onDuplicate(memory, offsets[i], originOf(memory.view, winner));
    }
    return kept;
  }

  private keysOf(memory: Memory, offsets: Int32Array, from: number, to: number): BytesVector {
    if (this.keyStarts.length < to - from) {
      this.keyStarts = new Int32Array(to - from);
      this.keyEnds = new Int32Array(to - from);
    }
    for (let i = from; i < to; i++) {
      this.keyStarts[i - from] = keyStart(offsets[i]);
      this.keyEnds[i - from] = keyEnd(memory.view, offsets[i]);
    }
    return bytesVector(memory, this.keyStarts, this.keyEnds, null);
  }

  private onDuplicate(memory: Memory, record: number, otherLine: number): void {
    if (this.policy === 'replace') {
      this.tally.replacedCount++;
      return;
    }
    const { layout } = this.tree;
    const line = originOf(memory.view, record);
    const describe = (): Duplicate => {
      const key = describeKey(layout, this.keyValues(memory, record));
      return { key, index: layout.index?.name, line, otherLine };
    };
    if (this.policy === 'error') throw new DuplicateKeyError(layout, describe());
    tallySkipped(this.tally, line, describe);
  }

  private keyValues(memory: Memory, record: number): Value[] {
    const { layout } = this.tree;
    const { table, keyColumns } = layout;
    const entry = new RecordDecoder(layout.fields).decode(memory, Int32Array.of(record), 0, 1);
    if (layout.index === undefined) {
      const vectors = new ColumnDecoder(layout, keyColumns, true).decode(entry);
      return vectors.map((vector, part) => valueAt(table.columns[keyColumns[part]].type, vector, 0));
    }
    // Not every type can be read back from an index's key, but the row is in the table by now.
    const [{ bytes, starts, ends }] = new ColumnDecoder(layout, [ROW_KEY], true).decode(entry) as BytesVector[];
    return this.view.read(table).get(bytes.subarray(starts[0], ends[0]), keyColumns) ?? [];
  }
}
