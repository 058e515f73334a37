import { TreeLayout } from '../../../engine/catalog/tree-layout.js';
import type { RowFetcher } from '../../../engine/read/read-view.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { BytesVector, Vector } from '../../../types/vector.js';
import type { FetchPlan, LookupJoinPlan } from '../../planner/plan.js';
import { type Batch, type BatchStream, pickColumns, sliceBatch } from '../batch.js';
import type { Operator } from '../operator.js';
import { Pace } from '../pace.js';
import { type Runtime, statisticsOf } from '../runtime.js';
import { RowGatherer } from '../vectors/gatherer.js';
import { KeyEncoder } from '../vectors/key-encoder.js';
import { Selector } from '../vectors/selector.js';
import { JoinOutput, rowsBefore } from './join-output.js';
import { plainShape, shapeOf } from './join-shape.js';
import type { Pairs } from './pairs.js';

/** A lookup join by a table's whole key. */
export function keyLookupJoin(plan: LookupJoinPlan, left: Operator, runtime: Runtime): Operator {
  const { table, columns } = plan.right;
  const output = new JoinOutput(shapeOf(plan), runtime.evaluation);
  const encoder = new KeyEncoder(TreeLayout.of(table).keyParts);
  const fetcher = runtime.view.read(table).fetcher(columns);
  const statistics = statisticsOf(runtime, plan.right);
  return lookUpInSteps(left, plan.leftKeys, output, runtime, (keys) => {
    const found = pairUp(fetcher, encoder.encode(keys), keys, output.pairs);
    statistics.runs += keys.count;
    statistics.rows += output.pairs.count;
    return found;
  });
}

/** Adds the columns that an index lacks, from the rows that its entries name. */
export function fetchRows(plan: FetchPlan, input: Operator, runtime: Runtime): Operator {
  const { table, types } = plan;
  const leftTypes = plan.input.types;
  const output = new JoinOutput(plainShape('inner', leftTypes, types.slice(leftTypes.length)), runtime.evaluation);
  const gatherer = new RowGatherer();
  const fetcher = runtime.view.read(table).fetcher(plan.columns);
  return lookUpInSteps(input, [plan.rowKey], output, runtime, (keys) => {
    const [rowKeys] = gatherer.gather(keys.columns, keys.rows, keys.count);
    const found = pairUp(fetcher, rowKeys as BytesVector, keys, output.pairs);
    if (output.pairs.count === keys.count) return found;
    throw new SqlError(SqlState.indexCorrupted, `an index of table "${table.name}" names a row that does not exist`, {
      hint: 'Run "check database" to find the index, then drop it and create it again.',
    });
  });
}

/** `lookUp` fills the output's pairs for some left keys, and returns the columns that the right rows are in. */
function lookUpInSteps(
  left: Operator,
  keyPositions: readonly number[],
  output: JoinOutput,
  runtime: Runtime,
  lookUp: (keys: Batch) => readonly Vector[],
): Operator {
  const selector = new Selector();
  const pace = new Pace(runtime.limits.batchRows);
  output.pairs.isOneToOne = true;
  return async function* (feed): BatchStream {
    for await (const batch of left(feed)) {
      const keys = selector.withoutNulls(pickColumns(batch, keyPositions));
      output.begin(batch);
      for (let from = 0; from < keys.count; ) {
        const to = Math.min(from + pace.rows, keys.count);
        pace.startStep();
        const right = lookUp(sliceBatch(keys, from, to));
        pace.endStep(to - from);
        const joined = output.emit(right, rowsBefore(keys, to));
        if (joined !== undefined) yield joined;
        await runtime.pause();
        from = to;
      }
      const unmatched = keys.count === 0 ? output.finish() : undefined;
      if (unmatched !== undefined) yield unmatched;
    }
  };
}

function pairUp(fetcher: RowFetcher, encoded: BytesVector, { rows, count }: Batch, pairs: Pairs): readonly Vector[] {
  const { found, rowCount, columns } = fetcher.fetch(encoded, count);
  pairs.setInTurn(rowCount, (row) => rows[found[row]]);
  return columns;
}
