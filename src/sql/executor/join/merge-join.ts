import { TREE_KEY, TreeLayout } from '../../../engine/catalog/tree-layout.js';
import type { RowBatch, RowCursor } from '../../../engine/read/read-view.js';
import { isDecodable } from '../../../types/key-encoding.js';
import type { BytesVector, Vector } from '../../../types/vector.js';
import { rowNumbers } from '../../../types/vector-builder.js';
import type { MergeJoinPlan, NodeStatistics, Plan, ScanPlan } from '../../planner/plan.js';
import { type Batch, type BatchStream, denseBatch, pickColumns } from '../batch.js';
import type { Feed, Operator } from '../operator.js';
import { Scanner } from '../operators/scanner.js';
import { type Runtime, statisticsOf } from '../runtime.js';
import { KeyEncoder } from '../vectors/key-encoder.js';
import { Selector } from '../vectors/selector.js';
import { JoinOutput, rowsBefore } from './join-output.js';
import { shapeOf } from './join-shape.js';
import { type MergePlace, mergeNumbers, mergeRanges } from './merge-kernels.js';
import type { Pairs } from './pairs.js';

/** Walks a sorted input and a table side by side. Whichever is behind seeks to the other, so gaps are never read. */
export function mergeJoin(plan: MergeJoinPlan, left: Operator, runtime: Runtime): Operator {
  const output = new JoinOutput(shapeOf(plan), runtime.evaluation);
  output.pairs.isOneToOne = true;
  const right = new RightSide(plan, runtime);
  const selector = new Selector();
  const leftEncoder = plan.seeksLeft ? encoderOf(leftmostScan(plan), plan.leftKeys.length) : undefined;

  return async function* (feed: Feed): BatchStream {
    const skip = plan.seeksLeft ? (feed.skip ?? { key: undefined }) : undefined;
    right.rewind();
    for await (const batch of left({ ...feed, skip })) {
      const keys = selector.withoutNulls(pickColumns(batch, plan.leftKeys));
      output.begin(batch);
      right.begin(keys);
      while (right.place.left < keys.count && !right.hasEnded) {
        if (right.needsBatch) {
          right.advance();
          await runtime.pause();
          continue;
        }
        const columns = right.merge(output.pairs);
        const joined = output.emit(columns, rowsBefore(keys, right.place.left));
        if (joined !== undefined) yield joined;
      }
      const rest = keys.count === 0 || right.hasEnded ? output.finish() : undefined;
      if (rest !== undefined) yield rest;
      if (right.hasEnded && output.dropsUnmatched) return;
      const key = leftEncoder && right.nextKey(leftEncoder);
      if (skip && key && (skip.key === undefined || Buffer.compare(skip.key, key) < 0)) skip.key = key;
    }
  };
}

function leftmostScan(plan: Plan): ScanPlan {
  return plan.kind === 'merge join' ? leftmostScan(plan.left) : (plan as ScanPlan);
}

function hasDistinctLeftKeys(plan: MergeJoinPlan): boolean {
  if (!plan.seeksLeft) return false;
  const { table, index } = leftmostScan(plan);
  return index === undefined && table.key.length === plan.leftKeys.length;
}

function encoderOf({ table, index }: ScanPlan, partCount: number): KeyEncoder {
  return new KeyEncoder(TreeLayout.of(table, index).keyParts.slice(0, partCount));
}

const NO_ROWS: RowBatch = { rowCount: 0, columns: [] };

/** The table, and how far the merge has come in it and in the current left batch. */
class RightSide {
  readonly place: MergePlace;
  hasEnded = false;

  private readonly scanner: Scanner;
  private readonly encoder: KeyEncoder;
  private readonly statistics: NodeStatistics;
  /** A lone integer or text sorts as its key does, and is compared as it is. Anything else is compared as keys. */
  private readonly comparesValues: boolean;
  private cursor: RowCursor | undefined;
  private batch = NO_ROWS;
  private keys = denseBatch([], 0);
  private encodedKeys: BytesVector | undefined;

  constructor(
    private readonly plan: MergeJoinPlan,
    runtime: Runtime,
  ) {
    const { keyParts } = TreeLayout.of(plan.right.table);
    this.place = { left: 0, right: 0, rightCount: 0, stepOnMatch: hasDistinctLeftKeys(plan) ? 1 : 0 };
    this.scanner = new Scanner(plan.right, runtime, [...plan.right.columns, TREE_KEY]);
    this.encoder = new KeyEncoder(keyParts);
    this.statistics = statisticsOf(runtime, plan.right);
    this.comparesValues = keyParts.length === 1 && isDecodable(keyParts[0].encoding);
  }

  get needsBatch(): boolean {
    return this.place.right === this.place.rightCount;
  }

  rewind(): void {
    this.cursor = undefined;
    this.hasEnded = false;
    this.place.right = this.place.rightCount = 0;
    this.statistics.runs++;
  }

  /** Starts on the left batch's keys, none of which is null. */
  begin(keys: Batch): void {
    this.keys = keys;
    this.encodedKeys = undefined;
    this.place.left = 0;
  }

  /** Reads on from the current left key. */
  advance(): void {
    const { keys, place } = this;
    this.cursor ??= this.scanner.open();
    this.cursor.seek(this.encoder.encodeRow(keys.columns, keys.rows[place.left]));
    const batch = this.cursor.next();
    this.hasEnded = batch === undefined;
    this.batch = batch ?? NO_ROWS;
    this.statistics.rows += this.batch.rowCount;
    place.right = 0;
    place.rightCount = this.batch.rowCount;
  }

  /** Pairs rows until one of the two batches is used up. Returns the columns that the right rows are in. */
  merge(pairs: Pairs): readonly Vector[] {
    const { keys, place } = this;
    const { columns } = this.batch;
    const [left] = keys.columns;
    const right = columns[this.plan.rightKeys[0]];
    pairs.reset(keys.count);
    if (this.comparesValues && left.kind === 'number' && right.kind === 'number') {
      mergeNumbers(left.values, keys, right.values, place, pairs);
    } else if (this.comparesValues && left.kind === 'bytes' && right.kind === 'bytes') {
      mergeRanges(left, keys.rows, keys, right, place, pairs);
    } else {
      this.encodedKeys ??= this.encoder.encode(keys);
      mergeRanges(this.encodedKeys, rowNumbers(keys.count), keys, columns.at(-1) as BytesVector, place, pairs);
    }
    return columns;
  }

  /** The least key that can still match, as another tree would encode it. */
  nextKey(encoder: KeyEncoder): Uint8Array | undefined {
    if (this.needsBatch) return undefined;
    const columns = this.plan.rightKeys.map((position) => this.batch.columns[position]);
    return encoder.encodeRow(columns, this.place.right);
  }
}
