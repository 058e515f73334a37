// The operators that need nothing but the batch at hand.

import { compileFilter, compileVector } from '../../expressions/evaluate/vector.js';
import type { FilterPlan, ProjectPlan } from '../../planner/plan.js';
import type { BatchStream } from '../batch.js';
import { type Operator, OWN_FEED } from '../operator.js';
import type { Runtime } from '../runtime.js';
import { Selector } from '../vectors/selector.js';

export function filter(plan: FilterPlan, input: Operator, runtime: Runtime): Operator {
  const condition = compileFilter(plan.condition, runtime.evaluation);
  const selector = new Selector();
  return async function* (feed): BatchStream {
    for await (const batch of input(feed)) {
      const kept = selector.where(condition, batch);
      if (kept.count > 0) yield kept;
    }
  };
}

export function project(plan: ProjectPlan, input: Operator, runtime: Runtime): Operator {
  const evaluators = plan.expressions.map((expression) => compileVector(expression, runtime.evaluation));
  return async function* (feed): BatchStream {
    for await (const { columns, rows, count } of input(feed)) {
      yield { columns: evaluators.map((evaluator) => evaluator(columns, rows, count)), rows, count };
    }
  };
}

export function append(inputs: readonly Operator[], runtime: Runtime): Operator {
  return async function* (): BatchStream {
    for (const input of inputs) {
      yield* input(OWN_FEED);
      await runtime.pause();
    }
  };
}
