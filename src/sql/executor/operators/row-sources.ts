// The sources whose rows are computed one at a time.

import type { DataType } from '../../../types/data-type.js';
import { interruptibly } from '../../../types/interrupts.js';
import { toStored, type Value } from '../../../types/value.js';
import { compileSetFunction } from '../../expressions/evaluate/scalar.js';
import type { FunctionScanPlan, LookupPlan, SystemScanPlan, ValuesPlan } from '../../planner/plan.js';
import { findSystemTable } from '../../system/system-tables.js';
import type { BatchStream } from '../batch.js';
import type { Operator } from '../operator.js';
import { Pace } from '../pace.js';
import { compileLookup } from '../point-lookup.js';
import { evaluate, type Runtime } from '../runtime.js';
import { RowBuffer } from '../vectors/row-buffer.js';

export function lookup(plan: LookupPlan, runtime: Runtime): Operator {
  const lookUp = compileLookup(plan);
  return rowSource(plan.types, runtime, () => {
    const row = lookUp(runtime.view, runtime.evaluation);
    return row === undefined ? [] : [row];
  });
}

export function values(plan: ValuesPlan, runtime: Runtime): Operator {
  return rowSource(plan.types, runtime, function* () {
    for (const row of plan.rows) yield row.map((expression) => evaluate(runtime, expression));
  });
}

export function systemScan(plan: SystemScanPlan, runtime: Runtime): Operator {
  return rowSource(plan.types, runtime, function* () {
    const rows = findSystemTable(plan.schema, plan.name)?.rows(runtime.evaluation) ?? [];
    for (const row of rows) yield plan.columns.map((column) => row[column]);
  });
}

export function functionScan(plan: FunctionScanPlan, runtime: Runtime): Operator {
  const functions = plan.calls.map((call) => compileSetFunction(call));
  return rowSource(plan.types, runtime, function* () {
    const sets = functions.map((call) => call([], runtime.evaluation)[Symbol.iterator]());
    for (let ordinal = 1; ; ordinal++) {
      const steps = sets.map((set) => set.next());
      if (steps.every((step) => step.done)) return;
      yield [...steps.map((step) => (step.done ? null : step.value)), ordinal];
    }
  });
}

function rowSource(types: readonly DataType[], runtime: Runtime, open: () => Iterable<readonly Value[]>): Operator {
  const buffer = RowBuffer.of(types);
  const pace = new Pace(runtime.limits.batchRows);
  /** False once the rows have run out. */
  const fill = (rows: Iterator<readonly Value[]>): boolean => {
    for (let next = rows.next(); !next.done; next = rows.next()) {
      for (let column = 0; column < types.length; column++) {
        buffer.builders[column].append(toStored(types[column], next.value[column]));
      }
      buffer.count++;
      if (buffer.fills(pace.rows)) return true;
    }
    return false;
  };
  return async function* (): BatchStream {
    buffer.clear();
    pace.startStep();
    const { owner } = runtime.evaluation;
    const rows = interruptibly(owner, open)[Symbol.iterator]();
    while (interruptibly(owner, () => fill(rows))) {
      yield buffer.batch();
      pace.endStep(buffer.count);
      buffer.clear();
      await runtime.pause();
      pace.startStep();
    }
    if (buffer.count > 0) yield buffer.batch();
  };
}
