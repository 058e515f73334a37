import { TREE_KEY, TreeLayout } from '../../../engine/catalog/tree-layout.js';
import type { RowCursor } from '../../../engine/read/read-view.js';
import { compareBytes, ownedCopy } from '../../../types/bytes.js';
import { type KeyRange, normalizeRanges, prefixRange } from '../../../types/key-range.js';
import type { BytesVector } from '../../../types/vector.js';
import type { LookupJoinPlan, NodeStatistics } from '../../planner/plan.js';
import { type Batch, type BatchStream, denseBatch, denseBatches, pickColumns, sliceBatch } from '../batch.js';
import type { Feed, Operator } from '../operator.js';
import { Scanner } from '../operators/scanner.js';
import { type Runtime, statisticsOf } from '../runtime.js';
import { sortedOrder } from '../sort/radix-sort.js';
import { KeyEncoder } from '../vectors/key-encoder.js';
import { RowBuffer } from '../vectors/row-buffer.js';
import { Selector } from '../vectors/selector.js';
import { JoinOutput } from './join-output.js';
import { shapeOf } from './join-shape.js';

const FIRST_STEP_ROWS = 8;
/** The matches of one step may take this many batches' worth of rows. */
const HELD_BATCHES = 4;

/** Where the matches of the left key at each position lie among the held rows. */
interface Matches {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/**
 * A lookup join by the leading columns of a table or an index, where one key may have any number of matches.
 *
 * Opening a scan costs far more than a row, so one scan serves a step of many left rows, and their matches are held
 * until they can be given in the left order. The step shrinks when they do not fit, down to one row, which streams.
 */
export function prefixLookupJoin(plan: LookupJoinPlan, left: Operator, runtime: Runtime): Operator {
  const join = new PrefixLookup(plan, left, runtime);
  return (feed) => join.run(feed);
}

class PrefixLookup {
  private readonly output: JoinOutput;
  private readonly scanner: Scanner;
  private readonly encoder: KeyEncoder;
  private readonly held: RowBuffer;
  private readonly statistics: NodeStatistics;
  private readonly selector = new Selector();
  private stepRows = FIRST_STEP_ROWS;

  constructor(
    private readonly plan: LookupJoinPlan,
    private readonly left: Operator,
    private readonly runtime: Runtime,
  ) {
    const { table, index, types } = plan.right;
    this.output = new JoinOutput(shapeOf(plan), runtime.evaluation);
    this.scanner = new Scanner(plan.right, runtime, [...plan.right.columns, TREE_KEY]);
    this.encoder = new KeyEncoder(TreeLayout.of(table, index).keyParts.slice(0, plan.leftKeys.length));
    this.held = RowBuffer.of(types);
    this.statistics = statisticsOf(runtime, plan.right);
  }

  async *run(feed: Feed): BatchStream {
    const { batchRows } = this.runtime.limits;
    for await (const batch of this.left(feed)) {
      const keys = this.selector.withoutNulls(pickColumns(batch, this.plan.leftKeys));
      this.output.begin(batch);
      for (let from = 0; from < keys.count; ) {
        const step = sliceBatch(keys, from, Math.min(from + this.stepRows, keys.count));
        const rowsReadBefore = this.statistics.rows;
        const matches = step.count > 1 ? await this.hold(step) : undefined;
        if (matches === undefined && step.count > 1) {
          this.stepRows = Math.ceil(step.count / HELD_BATCHES);
          continue;
        }
        yield* matches === undefined ? this.stream(step) : this.pairWithHeld(step, matches);
        if (this.statistics.rows - rowsReadBefore <= batchRows) this.stepRows = Math.min(2 * this.stepRows, batchRows);
        from += step.count;
      }
      const unmatched = this.output.finish();
      if (unmatched !== undefined) yield unmatched;
    }
  }

  private open(ranges: readonly KeyRange[]): RowCursor {
    this.statistics.runs++;
    return this.scanner.open(normalizeRanges(ranges));
  }

  /** Copies the matches of all the keys to `held`, unless they are too many. */
  private async hold(keys: Batch): Promise<Matches | undefined> {
    const { held, runtime } = this;
    const prefixes = this.encoder.encode(keys);
    const { bytes, starts, ends } = prefixes;
    const order = await sortedOrder(prefixes, keys.count, runtime.pause);
    const cursor = this.open(Array.from(order, (i) => prefixRange(ownedCopy(bytes, starts[i], ends[i]))));
    const matches = { starts: new Int32Array(keys.count), ends: new Int32Array(keys.count) };
    held.clear();
    let rank = 0;
    for (let batch = cursor.next(); batch !== undefined; batch = cursor.next()) {
      if (held.fills(HELD_BATCHES * runtime.limits.batchRows)) return undefined;
      const treeKeys = batch.columns.at(-1) as BytesVector;
      for (let row = 0; row < batch.rowCount; row++) {
        while (!startsWith(treeKeys, row, prefixes, order[rank])) rank++;
        if (matches.ends[order[rank]] === 0) matches.starts[order[rank]] = held.count + row;
        matches.ends[order[rank]] = held.count + row + 1;
      }
      if (batch.rowCount > 0) held.append(denseBatch(batch.columns, batch.rowCount));
      await runtime.pause();
    }
    // Of left rows with equal keys, only the first has been given its matches.
    for (let i = 1; i < keys.count; i++) {
      if (!startsWith(prefixes, order[i], prefixes, order[i - 1])) continue;
      matches.starts[order[i]] = matches.starts[order[i - 1]];
      matches.ends[order[i]] = matches.ends[order[i - 1]];
    }
    this.statistics.rows += held.count;
    return matches;
  }

  private async *pairWithHeld({ rows, count }: Batch, { starts, ends }: Matches): BatchStream {
    const { output, runtime } = this;
    const { pairs } = output;
    const capacity = Math.min(runtime.limits.batchRows, count * this.held.count + 1);
    const columns = this.held.columns();
    for (let i = 0; i < count; ) {
      pairs.reset(capacity);
      while (i < count && pairs.count < capacity) {
        if (starts[i] < ends[i]) {
          pairs.left[pairs.count] = rows[i];
          pairs.right[pairs.count++] = starts[i]++;
        }
        if (starts[i] === ends[i] || output.needsOnePair) i++;
      }
      const joined = output.emit(columns, i < count ? rows[i] : rows[count - 1] + 1);
      if (joined !== undefined) yield joined;
      await runtime.pause();
    }
  }

  private async *stream({ columns: key, rows: [row] }: Batch): BatchStream {
    const { output, runtime } = this;
    const cursor = this.open([prefixRange(this.encoder.encodeRow(key, row))]);
    for (;;) {
      await runtime.pause();
      const batch = cursor.next();
      if (batch === undefined) return;
      this.statistics.rows += batch.rowCount;
      for (const { columns, count } of denseBatches(batch.columns, batch.rowCount, runtime.limits.batchRows)) {
        output.pairs.setInTurn(count, () => row);
        const joined = output.emit(columns, row);
        if (joined !== undefined) yield joined;
        if (output.isExistential && output.matched[row] !== 0) return;
        await runtime.pause();
      }
    }
  }
}

function startsWith(keys: BytesVector, row: number, prefixes: BytesVector, prefix: number): boolean {
  const start = keys.starts[row];
  const end = Math.min(keys.ends[row], start + prefixes.ends[prefix] - prefixes.starts[prefix]);
  return compareBytes(keys.view, start, end, prefixes.view, prefixes.starts[prefix], prefixes.ends[prefix]) === 0;
}
