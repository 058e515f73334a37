import type { Expression } from '../../expressions/expression.js';
import type { Relation } from '../logical/relation.js';
import { columnsDefined, columnsRead } from '../logical/traverse.js';
import { isContradiction } from './conditions.js';
import { withSubqueriesAsInputs } from './in-subqueries.js';
import { flattenJoins, joinGraphOf } from './join-graph.js';
import { chooseJoinMethod } from './join-methods.js';
import { chooseJoinOrder, type JoinStep } from './join-order.js';
import { buildJoin } from './join-plans.js';
import type { Optimizer } from './optimizer.js';
import { type Demand, hasNoRows, noRows, type Stream } from './stream.js';
import { applyConditions } from './subqueries.js';
import { withSubqueriesAsKeys } from './subquery-keys.js';
import { readTable } from './table-plans.js';

export function planInnerJoins(optimizer: Optimizer, root: Relation, demand: Demand): Stream {
  const written = flattenJoins(optimizer, root, demand.conditions);
  const parts = withSubqueriesAsKeys(optimizer, withSubqueriesAsInputs(optimizer, written));
  if (isContradiction(parts.conditions)) return nothingOf(optimizer, root, demand);
  const graph = joinGraphOf(optimizer, parts, demand);
  if (graph.inputs.some((input) => input.table === undefined && hasNoRows(input.stream()))) {
    return nothingOf(optimizer, root, demand);
  }
  const { first, steps } = chooseJoinOrder(optimizer, graph, demand.order, demand.rowGoal);

  // A subquery or a volatile test on one input waits for that input. One on none waits for the last.
  const lastInput = steps.at(-1)?.input ?? first.input;
  const waitingFor = (input: number): Expression[] =>
    graph.links.filter(({ inputs }) => inputs.length < 2 && (inputs[0] ?? lastInput) === input).map((l) => l.condition);
  const afterwards = steps.map((step) => [...step.afterwards, ...waitingFor(step.input)]);
  const needs = columnsNeededAfter(steps, afterwards, demand.columns);

  const { table, stream } = graph.inputs[first.input];
  const start = table !== undefined && first.path !== undefined ? readTable(table, first.path) : stream();
  return steps.reduce(
    (left, step, i) => {
      // Chosen again, because a subquery applied on the way may have lost the order that the search counted on.
      const method = chooseJoinMethod(optimizer, { ...step.request, leftOrdering: left.ordering });
      const join = { ...step, method, type: 'inner', right: graph.inputs[step.input], kept: needs[i] } as const;
      return applyConditions(optimizer, buildJoin(optimizer, left, join), afterwards[i]);
    },
    applyConditions(optimizer, start, waitingFor(first.input)),
  );
}

function columnsNeededAfter(
  steps: readonly JoinStep[],
  afterwards: readonly (readonly Expression[])[],
  wanted: ReadonlySet<number>,
): ReadonlySet<number>[] {
  const needs: ReadonlySet<number>[] = [];
  const later = new Set(wanted);
  for (let i = steps.length - 1; i >= 0; i--) {
    needs[i] = new Set(columnsRead(afterwards[i], later));
    columnsRead([...steps[i].pairs.map(({ left }) => left), ...steps[i].others], later);
  }
  return needs;
}

/** No rows, with the columns that are wanted of the relation. */
export function nothingOf(optimizer: Optimizer, relation: Relation, { columns }: Demand): Stream {
  return noRows(
    optimizer,
    [...columnsDefined(relation)].filter((index) => columns.has(index)),
  );
}
