// Plans a relation from the top down. What the query above wants of it (which columns, under which conditions,
// in what order and how many rows) is handed down as far as it can go, and the plan is built on the way back.

import { BIGINT } from '../../../types/data-type.js';
import { isVolatile } from '../../expressions/analysis.js';
import { and, type Expression } from '../../expressions/expression.js';
import type {
  AppendRelation,
  ExtendRelation,
  LimitRelation,
  RankRelation,
  Relation,
  SortRelation,
} from '../logical/relation.js';
import { hasSubquery } from '../logical/subquery.js';
import { columnsRead, readsOnly, sortKeysOf, substitute } from '../logical/traverse.js';
import type { Plan, RowWindow, SortKey } from '../plan.js';
import { planAggregate } from './aggregates.js';
import { conjuncts, isContradiction, isPlain } from './conditions.js';
import { nothingOf, planInnerJoins } from './inner-joins.js';
import { simplifiedJoin } from './join-graph.js';
import { planFunctions, planRows, planSystemTable, planTable, prepareAlone } from './leaves.js';
import type { Optimizer } from './optimizer.js';
import { UNORDERED } from './ordering.js';
import { planOrientedJoin } from './outer-joins.js';
import { prepare, prepareConditions } from './prepare.js';
import {
  ALL_ROWS,
  type Demand,
  demandFor,
  extend,
  nodeOf,
  positionOf,
  project,
  type Stream,
  sort,
  typesOf,
} from './stream.js';
import { attachSubqueries, withConditionsAbove } from './subqueries.js';

/** Moving a condition below a computed column copies the computation. This keeps nested copies from exploding. */
const MAX_COPIED_NODES = 2000;

/** A plan whose output is the values, for each row of the relation. */
export function planValues(optimizer: Optimizer, relation: Relation, outputs: readonly Expression[]): Plan {
  return streamValues(optimizer, relation, outputs, demandFor(new Set())).plan;
}

function streamValues(
  optimizer: Optimizer,
  relation: Relation,
  outputs: readonly Expression[],
  demand: Demand,
): { readonly plan: Plan; readonly cost: number } {
  const { stream, values } = planFor(optimizer, relation, outputs, demand);
  return { plan: project(optimizer, stream, values), cost: stream.cost };
}

/** Plans a relation so that the outputs can be evaluated over it, and gives them in the form to evaluate. */
function planFor(
  optimizer: Optimizer,
  relation: Relation,
  outputs: readonly Expression[],
  demand: Demand,
): { readonly stream: Stream; readonly values: readonly Expression[] } {
  const prepared = outputs.map((output) => prepare(optimizer, output));
  const columns = columnsRead(prepared, new Set(demand.columns));
  const order = prepared.some(hasSubquery) ? sortKeysOf(relation) : [];
  if (order.length === 0)
    return attachSubqueries(optimizer, planRelation(optimizer, relation, { ...demand, columns }), prepared);

  // Joining a subquery may shuffle the rows, so they are sorted afterwards: instead, or again if a limit lies between.
  for (const { column } of order) columns.add(column);
  const rows = planRelation(optimizer, relation.kind === 'sort' ? relation.input : relation, {
    ...demand,
    columns,
    order,
  });
  const { stream, values } = attachSubqueries(optimizer, rows, prepared);
  return { stream: sort(optimizer, stream, order, columnsRead(values, new Set(demand.columns))), values };
}

/** The stream has at least the demanded columns, and has had the demanded conditions applied. */
export function planRelation(optimizer: Optimizer, relation: Relation, demand: Demand): Stream {
  if (isContradiction(demand.conditions)) return nothingOf(optimizer, relation, demand);
  const thenFiltered = (plan: (below: Demand) => Stream): Stream =>
    withConditionsAbove(optimizer, demand, () => false, plan);
  switch (relation.kind) {
    case 'table':
      return planTable(optimizer, relation, demand);
    case 'system':
      return thenFiltered((below) => planSystemTable(optimizer, relation, below));
    case 'values':
      return thenFiltered((below) => planRows(optimizer, relation, below));
    case 'function':
      return thenFiltered(() => planFunctions(optimizer, relation));
    case 'filter': {
      const conditions = [...prepareConditions(optimizer, relation.condition), ...demand.conditions];
      return planRelation(optimizer, relation.input, { ...demand, conditions });
    }
    case 'extend':
      return planExtend(optimizer, relation, demand);
    case 'join': {
      const join = simplifiedJoin(relation, demand.conditions);
      return (join.type === 'inner' && !join.lateral ? planInnerJoins : planOrientedJoin)(optimizer, join, demand);
    }
    case 'aggregate':
      return planAggregate(optimizer, relation, demand);
    case 'rank':
      return planRank(optimizer, relation, demand);
    case 'sort':
      return planSort(optimizer, relation, demand, null);
    case 'limit':
      return thenFiltered((below) => planLimit(optimizer, relation, below));
    case 'append':
      return planAppend(optimizer, relation, demand);
  }
}

function sizeOf(expression: Expression): number {
  return expression.args.reduce((size, arg) => size + sizeOf(arg), 1);
}

/** Whether a condition can be restated in terms of the values of the columns that it reads. */
function mayInline(condition: Expression, values: ReadonlyMap<number, Expression>): boolean {
  const inlined = [...columnsRead([condition])].flatMap((column) => values.get(column) ?? []);
  const computed = inlined.filter(({ args }) => args.length > 0);
  if (!inlined.every(isPlain) || isVolatile(condition)) return false;
  return computed.length === 0 || sizeOf(condition) * Math.max(...computed.map(sizeOf)) <= MAX_COPIED_NODES;
}

function inlined(
  optimizer: Optimizer,
  conditions: readonly Expression[],
  values: ReadonlyMap<number, Expression>,
): readonly Expression[] {
  return conjuncts(prepare(optimizer, substitute(and(conditions), values)));
}

function planExtend(optimizer: Optimizer, relation: ExtendRelation, demand: Demand): Stream {
  const values = new Map(relation.definitions.map(({ column, value }) => [column.index, value]));
  const plan = ({ columns, conditions, order, rowGoal }: Demand): Stream => {
    const used = relation.definitions.filter(({ column }) => columns.has(column.index));

    const keepsOrder = !order.some(({ column }) => values.has(column));
    const attached = planFor(
      optimizer,
      relation.input,
      used.map(({ value }) => value),
      {
        columns,
        conditions: inlined(optimizer, conditions, values),
        order: keepsOrder ? order : [],
        rowGoal: keepsOrder ? rowGoal : ALL_ROWS,
      },
    );

    const definitions = used.map(({ column }, i) => ({ column, value: attached.values[i] }));
    return extend(optimizer, attached.stream, definitions, columns);
  };
  return withConditionsAbove(optimizer, demand, (condition) => mayInline(condition, values), plan);
}

function planSort(optimizer: Optimizer, { input, keys }: SortRelation, demand: Demand, top: RowWindow | null): Stream {
  const columns = new Set([...demand.columns, ...keys.map(({ column }) => column)]);
  return sort(
    optimizer,
    planRelation(optimizer, input, { ...demand, columns, order: keys }),
    keys,
    demand.columns,
    top,
  );
}

function planRank(optimizer: Optimizer, relation: RankRelation, demand: Demand): Stream {
  const { partition, order, column } = relation;
  const keys = [...partition, ...order];
  const partitionColumns = new Set(partition.map((key) => key.column));
  const plan = (below: Demand): Stream => {
    const columns = new Set([...below.columns, ...keys.map((key) => key.column)]);
    const sorted = planSort(optimizer, { kind: 'sort', input: relation.input, keys }, { ...below, columns }, null);
    const { plan: input, ordering, cost } = sorted;
    const positions = (list: readonly SortKey[]): number[] => list.map((key) => positionOf(key.column, sorted.columns));
    const node = nodeOf(optimizer, [...input.types, BIGINT], input.estimatedRows);
    return {
      plan: {
        kind: 'rank',
        ...node,
        input,
        function: relation.function,
        partition: positions(partition),
        order: positions(order),
      },
      columns: [...sorted.columns, column.index],
      ordering,
      cost,
    };
  };
  return withConditionsAbove(optimizer, demand, (each) => isPlain(each) && readsOnly(each, partitionColumns), plan);
}

/** What a limit given as a parameter is taken to be. */
const TYPICAL_ROW_COUNT = 100;

function planLimit(optimizer: Optimizer, relation: LimitRelation, demand: Demand): Stream {
  const [count, offset] = [relation.count, relation.offset].map(
    (value) => value && prepareAlone(optimizer, value, 'LIMIT'),
  );
  const guess = (value: Expression | null, absent: number): number =>
    value === null ? absent : value.kind === 'constant' ? Number(value.stored ?? absent) : TYPICAL_ROW_COUNT;
  const kept = guess(count, ALL_ROWS);
  if (kept === 0 && offset === null) return nothingOf(optimizer, relation, demand);
  const below = { ...demandFor(demand.columns), rowGoal: Math.max(1, kept + guess(offset, 0)) };
  const isRepeatable = [count, offset].every((value) => value === null || isPlain(value));
  const stream =
    relation.input.kind === 'sort' && count !== null && isRepeatable
      ? planSort(optimizer, relation.input, below, { count, offset })
      : planRelation(optimizer, relation.input, below);
  const { plan: input, columns, ordering, cost } = stream;
  if (input.kind === 'lookup' && offset === null && count?.kind === 'constant' && kept > 0) return stream;
  const node = nodeOf(optimizer, input.types, Math.min(kept, input.estimatedRows));
  return { plan: { kind: 'limit', ...node, input, count, offset }, columns, ordering, cost };
}

function planAppend(optimizer: Optimizer, relation: AppendRelation, demand: Demand): Stream {
  const valuesOf = relation.branches.map(
    ({ values }) => new Map(relation.columns.map(({ index }, i) => [index, values[i]])),
  );
  const plan = ({ columns: wanted, conditions, order, rowGoal }: Demand): Stream => {
    const positions = [...relation.columns.keys()].filter((position) => wanted.has(relation.columns[position].index));
    const branches = relation.branches.map(({ relation: branch, values }, i) => {
      const below = {
        ...demandFor(new Set(), inlined(optimizer, conditions, valuesOf[i])),
        rowGoal: order.length > 0 ? ALL_ROWS : rowGoal,
      };
      return streamValues(
        optimizer,
        branch,
        positions.map((position) => values[position]),
        below,
      );
    });
    const columns = positions.map((position) => relation.columns[position].index);
    const inputs = branches.map((branch) => branch.plan);
    const node = nodeOf(
      optimizer,
      typesOf(optimizer, columns),
      inputs.reduce((rows, input) => rows + input.estimatedRows, 0),
    );
    return {
      plan: { kind: 'append', ...node, inputs },
      columns,
      ordering: UNORDERED,
      cost: branches.reduce((sum, { cost }) => sum + cost, 0),
    };
  };
  const mayDescend = (condition: Expression): boolean =>
    isPlain(condition) && valuesOf.every((values) => mayInline(condition, values));
  return withConditionsAbove(optimizer, demand, mayDescend, plan);
}
