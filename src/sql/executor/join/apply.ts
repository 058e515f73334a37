import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { Value } from '../../../types/value.js';
import { type Vector, valueAt } from '../../../types/vector.js';
import { compileFilter } from '../../expressions/evaluate/vector.js';
import { failureText, isDataError } from '../../expressions/functions/outcome.js';
import type { ApplyPlan, LetPlan } from '../../planner/plan.js';
import { type Batch, type BatchStream, rowValues } from '../batch.js';
import { type Operator, OWN_FEED } from '../operator.js';
import type { Runtime } from '../runtime.js';
import { copyableParts, RowBuffer } from '../vectors/row-buffer.js';
import { Selector } from '../vectors/selector.js';
import { ALL_ROWS, JoinOutput } from './join-output.js';
import { plainShape } from './join-shape.js';

/** Runs a correlated subquery for each input row. */
export function apply(plan: ApplyPlan, input: Operator, subplan: Operator, runtime: Runtime): Operator {
  const { evaluation, limits } = runtime;
  const leftTypes = plan.input.types;
  const shape = plainShape(plan.type === 'inner' ? 'inner' : 'left', leftTypes, plan.subplan.types);
  const output = new JoinOutput(shape, evaluation);
  const guard = plan.guard && compileFilter(plan.guard, evaluation);
  const selector = new Selector();
  const results = RowBuffer.of(plan.subplan.types);
  /** For each of `results`, the input row that it is for. */
  const owners: number[] = [];

  function runFor(columns: readonly Vector[], row: number): BatchStream {
    for (const { parameter, column } of plan.bindings) {
      evaluation.parameters[parameter] = valueAt(leftTypes[column], columns[column], row);
    }
    return plan.type === 'scalar' ? atMostOneRow(subplan(OWN_FEED)) : subplan(OWN_FEED);
  }

  function* flush(settledRows: number): Generator<Batch> {
    output.pairs.setInTurn(results.count, (row) => owners[row]);
    const joined = output.emit(results.columns(), settledRows);
    if (joined !== undefined) yield joined;
    results.clear();
  }

  return async function* (feed): BatchStream {
    results.clear();
    let runs = 0;
    for await (const batch of input(feed)) {
      const { columns, rows, count } = guard === null ? batch : selector.where(guard, batch);
      output.begin(batch);
      for (let i = 0; i < count; i++) {
        for await (const result of runFor(columns, rows[i])) {
          for (const part of copyableParts(result)) {
            for (let added = 0; added < part.count; added++) owners[results.count + added] = rows[i];
            results.append(part);
            if (results.fills(limits.batchRows)) yield* flush(rows[i]);
          }
        }
        await runtime.pause();
        // Rows are also given after 1, 2, 4 and so on runs, so that a limit above does not wait for a whole batch.
        if (Number.isInteger(Math.log2(++runs))) yield* flush(rows[i] + 1);
      }
      yield* flush(ALL_ROWS);
    }
  };
}

/** Runs a subquery once, for a parameter of its input. */
export function bindOnce(plan: LetPlan, input: Operator, subplan: Operator, runtime: Runtime): Operator {
  async function onlyValue(): Promise<Value> {
    let value: Value = null;
    for await (const batch of atMostOneRow(subplan(OWN_FEED))) [value] = rowValues(plan.subplan.types, batch, 0);
    return value;
  }

  return async function* (): BatchStream {
    const { parameters } = runtime.evaluation;
    try {
      parameters[plan.parameter] = await onlyValue();
      parameters[plan.failure] = null;
    } catch (error) {
      if (!isDataError(error)) throw error;
      parameters[plan.parameter] = null;
      parameters[plan.failure] = failureText(error);
    }
    yield* input(OWN_FEED);
  };
}

async function* atMostOneRow(stream: BatchStream): BatchStream {
  let rowCount = 0;
  for await (const batch of stream) {
    rowCount += batch.count;
    if (rowCount > 1) {
      throw new SqlError(
        SqlState.cardinalityViolation,
        'more than one row returned by a subquery used as an expression',
      );
    }
    yield batch;
  }
}
